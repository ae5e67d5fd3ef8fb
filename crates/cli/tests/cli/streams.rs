//! Long streams, threads and pipes.

use std::io::{BufRead, BufReader, Write};

use crate::folder::{Folder, Ran};

/// Enough records for many chunks.
const RECORDS: usize = 30_000;

fn lines(numbers: impl Iterator<Item = usize>) -> String {
    numbers.map(|n| format!("{n}\n")).collect()
}

fn records(shape: &str) -> String {
    (0..RECORDS).map(|n| shape.replace('N', &n.to_string())).collect()
}

#[test]
fn results_keep_their_order_however_records_are_laid_out() {
    for shape in [
        "{\"n\": N, \"text\": \"}\\\"{ [\"}\n",
        "{\"n\": N, \"text\": \"é😀\"}\r",
        "{\r\n  \"list\": [\r\n    {}\r\n  ],\r\n  \"n\": N\r\n}\r\n",
        "{\n\"list\":\n[\n{},\n[]\n],\n\"n\": N\n}",
        "{\"n\":N,\"text\":\"\\\\\"}",
    ] {
        let folder = Folder::new().with("in.json", records(shape));
        for arguments in ["-j 1 in.json", "-j 2 in.json", "-j 7 < in.json"] {
            let ran = folder.run(&format!("run -d jsonquery .n {arguments}"));
            assert!(ran == Ran::printing(&lines(0..RECORDS)), "{shape:?} {arguments}: {}", ran.stderr);
        }
    }
}

#[test]
fn a_failure_comes_after_all_earlier_results_and_before_no_later_one() {
    let good = records("{\"n\": N, \"padding\": \"................\"}\n");
    for (bad, status) in [("\"n\": \"x\",", 5), ("\"n\": 20000,,", 2)] {
        let folder = Folder::new().with("in.jsonl", good.replace("\"n\": 20000,", bad));
        for threads in [1, 5] {
            for (flag, expected) in
                [("", lines(0..20_000)), ("--keep-going", lines((0..20_000).chain(20_001..RECORDS)))]
            {
                let ran = folder.run(&format!("run -d jsonata -j {threads} {flag} 'n * 1' in.jsonl"));
                assert!(ran.stdout == expected, "{bad} {threads} {flag}");
                assert_eq!((ran.status, ran.stderr.matches("in.jsonl:20001:").count()), (status, 1));
            }
        }
    }
}

/// The pipe stays open, so a result that waited for more input would never come.
#[test]
fn each_result_comes_before_the_next_record_is_sent() {
    let folder = Folder::new();
    let mut child = folder.command("run -d jsonquery -j 4 'get()'").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let mut results = BufReader::new(child.stdout.take().unwrap()).lines();
    for record in ["1\n", "{\"a\":2}\n", "[3]", "\"four\"", "null\r\n"] {
        stdin.write_all(record.as_bytes()).unwrap();
        assert_eq!(results.next().unwrap().unwrap(), record.trim());
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_failure_ends_the_run_while_the_input_is_still_open() {
    let folder = Folder::new();
    let mut child = folder.command("run -d jsonata -j 4 '$error()'").spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    stdin.write_all(b"{}\n").unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(5));
}

const WRITERS: [&str; 7] = [
    "run -d jsonata name people.jsonl",
    "run -d jsonata -n 1",
    "check -d jsonata name",
    "explain -d jsonata name people.jsonl",
    "fmt -d jsonquery .name",
    "translate -d jsonquery --to jsonata 1",
    "completions bash",
];

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::new();
    for line in WRITERS {
        let (_, writer) = std::io::pipe().unwrap();
        let output = folder.command(line).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{line}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    for line in WRITERS {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        let output = folder.command(line).stdout(full).output().unwrap();
        assert_eq!(output.status.code(), Some(2), "{line}");
        assert!(output.stderr.starts_with(b"error: cannot write the output: No space left"), "{line}");
    }
}
