//! `--items`, and compressed files.

use std::io::Write;

use crate::folder::{Folder, Ran, assert_transcript};

/// Enough for many chunks.
const ITEMS: usize = 20_000;

fn numbers(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|n| format!("{n}\n")).collect()
}

fn items(shape: &str, separator: &str) -> String {
    (0..ITEMS).map(|n| shape.replace('N', &n.to_string())).collect::<Vec<_>>().join(separator)
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = zstd::Encoder::new(Vec::new(), 1).unwrap();
    encoder.include_checksum(true).unwrap();
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn items_keep_their_order_among_large_neighbours() {
    for (shape, separator) in [
        (r#"{"n":N,"text":"],\"{ \\"}"#, ","),
        ("{\r\n  \"list\": [[], {\"é\": 1.5e3}],\r\n  \"n\": N\r\n}", "\r\n, "),
    ] {
        let (items, long) = (items(shape, separator), "é\\n".repeat(200_000));
        let text = format!(
            r#"{{"a": [{items}], "b": "{long}", "c/d": [0, {{"\u0065": [{items}]}}], "e": [{items}]}}"#
        );
        let folder = Folder::new().with("in.json", text);
        for arguments in ["-j 1 in.json", "-j 5 < in.json"] {
            let ran = folder.run(&format!("run -d jsonquery .n --items=/c~1d/1/e {arguments}"));
            assert!(ran == Ran::printing(&numbers(0..ITEMS)), "{shape:?} {arguments}: {}", ran.stderr);
        }
    }
}

#[test]
fn a_bad_item_is_named_by_its_line_after_all_earlier_results() {
    let good = format!("[\n{}\n]", items(r#"{"n": N, "padding": "..........."}"#, ",\n"));
    for (bad, status) in [(r#""n": "x","#, 5), (r#""n": NaN,"#, 2)] {
        let folder = Folder::new().with("in.json", good.replace(r#""n": 15000,"#, bad));
        for (flag, expected) in [("", numbers(0..15_000)), ("-k", numbers((0..15_000).chain(15_001..ITEMS)))]
        {
            let ran = folder.run(&format!("run -d jsonata -j 3 --items {flag} 'n * 1' in.json"));
            assert!(ran.stdout == expected, "{bad} {flag}");
            assert_eq!((ran.status, ran.stderr.matches("in.json:15002:").count()), (status, 1));
        }
    }
}

/// The pipe stays open, so a search for the item's end would never finish.
#[test]
fn a_stray_quote_is_found_without_reading_to_the_end() {
    let folder = Folder::new();
    let mut child = folder.command("run -d jsonquery --items .n").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let _ = stdin.write_all(format!(r#"[{{"n":1}},{{"n:2}},{}"#, r#"{"n":3},"#.repeat(1 << 20)).as_bytes());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(2), &b"1\n"[..]));
}

#[test]
fn a_damaged_document_is_refused_exactly_when_it_is_not_json() {
    let good = r#"{"a": [1, {"b": null}], "items": [10, "x,]", {"c": [true]}, []], "z": {"k": -1.5e2}}"#;
    let (mut rng, mut folder, mut texts) = (fastrand::Rng::with_seed(3), Folder::new(), Vec::new());
    for number in 0..1500 {
        let (mut text, at) = (good.to_owned(), rng.usize(1..good.len() - 1));
        match rng.u8(..3) {
            0 => text.truncate(at),
            1 => drop(text.remove(at)),
            _ => text.insert(at, rng.choice(*b"{}[],:\"\\ 0e").unwrap().into()),
        }
        folder = folder.with(&format!("{number}.json"), &text);
        texts.push(text);
    }
    let names: Vec<_> = (0..texts.len()).map(|number| format!("{number}.json")).collect();
    let ran = folder.run(&format!("run -d jsonquery -k --items=/items 1 {}", names.join(" ")));
    for (name, text) in names.iter().zip(texts) {
        let is_good =
            serde_json::from_str::<serde_json::Value>(&text).is_ok_and(|json| json["items"].is_array());
        assert_eq!(ran.stderr.contains(&format!("error: {name}:")), !is_good, "{text}");
    }
}

#[test]
fn compressed_files_are_read_up_to_any_damage() {
    let text = items(r#"{"n": N, "padding": "é..........."}"#, "\n");
    let (head, tail) = text.as_bytes().split_at(text.len() / 2);
    let all = numbers(0..ITEMS);
    for (format, compress) in [("gzip", gzip as fn(&[u8]) -> Vec<u8>), ("zstd", zstd)] {
        let members = [compress(head), compress(b""), compress(tail)].concat();
        let mut corrupt = members.clone();
        corrupt[members.len() - 1] ^= 1;
        let array = format!("\u{feff}[{}]", text.replace('\n', ","));
        let folder = Folder::new()
            .with("members", &members)
            .with("array", compress(array.as_bytes()))
            .with("short", &members[..members.len() - 100])
            .with("corrupt", corrupt);
        for arguments in ["members", "< members", "--items array"] {
            assert!(
                folder.run(&format!("run -d jsonquery .n {arguments}")) == Ran::printing(&all),
                "{arguments}"
            );
        }
        for (file, cause) in [("short", "ends early"), ("corrupt", "is corrupt")] {
            let Ran { status, stdout, stderr } = folder.run(&format!("run -d jsonquery .n {file}"));
            assert!(status == 2 && stderr.contains(&format!("the {format} data {cause}")), "{stderr}");
            assert!(all.starts_with(&stdout) && stdout.len() > all.len() / 3, "{format} {file}");
        }
    }
}

#[test]
fn zeros_may_follow_a_member_of_a_gzip_file_but_nothing_else() {
    let padded = [gzip(b"1\n"), vec![0; 200_000], gzip(b"2\n"), vec![0; 3]].concat();
    let folder =
        Folder::new().with("padded", &padded).with("junk", [&padded[..], b"more than a header"].concat());
    assert_eq!(folder.run("run -d jsonata $ padded"), Ran::printing("1\n2\n"));
    let ran = folder.run("run -d jsonata $ junk");
    assert!(ran.status == 2 && ran.stdout == "1\n2\n" && ran.stderr.contains("is corrupt"), "{ran:?}");
}

#[test]
fn an_array_of_records_without_the_flag_gets_a_warning() {
    let folder = Folder::new()
        .with("in.json", "\n[\n {\"age\": 30}, {\"age\": 9}]")
        .with("rules.jsonl", r#"{"name": "nine", "dialect": "jsonata", "text": "age = 9"}"#);
    for (arguments, warns) in [
        (r#"run '{">": [{"var": "age"}, 18]}'"#, true),
        (r#"run '{"var": "age"}'"#, true),
        (r#"run -d jsonexpr '{"$matches": {"age": 9}}'"#, true),
        ("run -d jsonquery --select '.age > 18'", true),
        ("run -d computo '$input/age'", true),
        ("run -d jsonata 'age = 9'", true),
        ("run -d jsonata 'age > 18'", true),
        ("explain -d jsonquery .age", true),
        ("match rules.jsonl", true),
        ("run -d jsonata --items 'age > 18'", false),
        ("run -d jsonata '$sum(age)'", false),
        ("run -d jsonata '$[0].age = 30'", false),
        ("run -d jsonquery 'map(.age)'", false),
        (r#"run '{">": [{"var": "0.age"}, 18]}'"#, false),
        (r#"run '{"some": [{"var": ""}, {"var": "age"}]}'"#, false),
    ] {
        let warning = "in.json:2:1: this array of objects is taken as one record; to take each item as a record, add --items";
        let stderr = folder.run(&format!("{arguments} in.json in.json")).stderr;
        assert_eq!(stderr.matches(warning).count(), usize::from(warns), "{arguments}: {stderr}");
    }
}

#[test]
fn what_items_takes_and_refuses() {
    let folder = Folder::new()
        .with("pages.json", "{\"rows\": [1, 2]}\n{\"rows\": []}\n{\"rows\": [3], \"next\": null}\n")
        .with("twice.json", r#"{"rows": [1], "rows": [2]}"#)
        .with("after.json", "{\"rows\": [1],\n \"next\": nil}")
        .with("latin.json", b"{\"rows\": [1], \"name\": \"Zo\xeb\"}")
        .with("comma.json", "[1, 2,]")
        .with("gap.json", "[1, {} {}, 4]")
        .with("short.json", "[1, {}")
        .with("digits.json", "[1, 23")
        .with("empty.json", "\n");
    let script = "
        run -d jsonata --items=/rows $ pages.json
        run -d jsonata --items=/rows --slurp $ pages.json
        run -d jsonata --items=/items --select paid order.json
        explain -d jsonata --items=/items price order.json
        check -d jsonata --items=/items --sample order.json 'price + cost'
        translate -d jsonquery --to jsonata --items=/items --verify order.json 1
        run -d jsonata --items $ order.json
        run -d jsonata --items=/customer/age $ order.json
        run -d jsonata --items=/customer/orders $ order.json
        run -d jsonata --items=customer.orders $ order.json
        run -d jsonata --items=/rows -k $ twice.json after.json latin.json
        run -d jsonata --items -k -j 1 $ comma.json gap.json short.json digits.json empty.json";
    assert_transcript("items", &folder, script);
}

#[test]
fn large_documents_are_read_alike_on_any_number_of_threads() {
    let rows = items(&format!(r#"{{"n": N, "text": "]\"{}"}}"#, ".".repeat(150)), ",\n ");
    let folder = Folder::new()
        .with("in.json", format!(r#"{{"rows": [{rows}]}} {{"rows": [{rows}, {{"n": 1}}]}}{{}}"#));
    let sum: usize = (0..ITEMS).sum();
    for threads in [1, 3] {
        let ran = folder.run(&format!("run -d jsonata -j {threads} '$sum(rows.n)' in.json"));
        assert_eq!(ran, Ran::printing(&numbers([sum, sum + 1].into_iter())));
    }
}
