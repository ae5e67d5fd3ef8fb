//! Inputs that do not end or are too long, under a cap on memory.
#![cfg(target_os = "linux")]

use std::io::Write;
use std::process::{Command, Stdio};

use crate::folder::{Folder, Ran, assert_transcript};

/// The address space that the command gets, in KiB. Most of it goes to its code and its threads.
const CAP: usize = 150 << 10;
/// A stream is longer than the cap, so that keeping it cannot succeed.
const MEGABYTES: usize = 160;

/// Runs the command under the cap on a head, a body that is repeated for `megabytes`, and a tail.
fn run(arguments: &str, [head, body, tail]: [&[u8]; 3], megabytes: usize) -> Ran {
    let script = format!("ulimit -v {CAP} && exec \"$0\" {arguments}");
    let mut child = (Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_jsonglot")]))
        // The C library would otherwise reserve 64 MB for each thread.
        .env("MALLOC_ARENA_MAX", "1")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut pipe, body) = (child.stdin.take().unwrap(), body.repeat((1 << 20) / body.len()));
    let mut parts = [head].into_iter().chain(std::iter::repeat_n(&body[..], megabytes)).chain([tail]);
    let output = std::thread::scope(|scope| {
        // The command may end without reading it all.
        scope.spawn(move || parts.try_for_each(|part| pipe.write_all(part)));
        child.wait_with_output().unwrap()
    });
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Ran { status: output.status.code().unwrap_or_else(|| panic!("aborted: {stderr}")), stdout, stderr }
}

#[track_caller]
fn assert_ends(ran: Ran, status: i32, stdout: &str, message: &str) {
    let is_expected = ran.status == status && ran.stdout == stdout && ran.stderr.contains(message);
    assert!(is_expected && ran.stderr.matches("error").count() == 1, "{ran:?}");
}

#[test]
fn blank_space_takes_no_memory() {
    let blank = format!("\r\n{}", " ".repeat(15));
    let lines = 1 + MEGABYTES * ((1 << 20) / blank.len());
    for (flag, head, tail) in [("", "1 ", "2 x"), ("--items", "[1,", "2,x"), ("--items", "[1 ", ",2,x")] {
        let parts = [head.as_bytes(), blank.as_bytes(), tail.as_bytes()];
        let ran = run(&format!("run -j 2 -d jsonata {flag} '$'"), parts, MEGABYTES);
        assert_ends(ran, 2, "1\n2\n", &format!("<stdin>:{lines}:"));
    }
}

#[test]
fn an_invalid_record_is_refused_without_being_gathered() {
    for (flag, head, body, message) in [
        ("", &b"1 "[..], &b"x"[..], "<stdin>:1:3: expected a value"),
        ("", b"1 {\"a\": [1, 2}", b"[", "<stdin>:1:14: expected `,` or `]`"),
        ("", b"1 [[tru", b"1,", "<stdin>:1:5: expected a value"),
        ("", b"1 \"", b"\xff", "<stdin>:1:4: the byte 0xFF"),
        ("--items", b"[1,", b"x", "<stdin>:1:4: expected a value"),
        ("--items", b"[1,{\"a\":\"", b"\xff", "<stdin>:1:10: the byte 0xFF"),
    ] {
        assert_ends(
            run(&format!("run -j 2 -d jsonata {flag} '$'"), [head, body, b""], MEGABYTES),
            2,
            "1\n",
            message,
        );
    }
}

#[test]
fn keep_going_passes_a_refused_record_without_keeping_it() {
    for (flags, parts, status, message) in [
        ("", ["1\n", "x", "\n2"], 2, "<stdin>:2:1: expected a value"),
        (
            "--max-record 1M",
            ["1 [\n", "{\"a\": \"]\\\"\"},\n", "{}] 2"],
            5,
            "<stdin>:1:3: the record is longer",
        ),
        ("--max-record 1M", ["1\n{\"cut\": \"", "a", "\n[2]"], 5, "<stdin>:2:1: the record is longer"),
        ("--max-record 1M --items", ["[1, \"", "a", "\", 2]"], 5, "<stdin>:1:5: the record is longer"),
    ] {
        let ran = run(&format!("run -j 2 -k -d jsonata {flags} '$[0]'"), parts.map(str::as_bytes), 8);
        assert_ends(ran, status, "1\n2\n", message);
    }
}

#[test]
fn an_endless_record_ends_at_the_limit_or_when_memory_does() {
    for (arguments, head, stdout, message) in [
        (
            "run -j 2 --max-record 2M",
            "1 \"",
            "1\n",
            "<stdin>:1:3: the record is longer than the limit of 2097152",
        ),
        ("run -j 2 --max-record 2M --items=/b", "{\"a\": \"", "", "<stdin>:1:7: the value is longer"),
        ("run -j 2", "1 \"", "1\n", "<stdin>:1:3: out of memory"),
        ("explain", "\"", "", "<stdin>:1:1: out of memory"),
        ("check --sample -", "\"", "", "<stdin>:1:1: out of memory"),
    ] {
        let ran = run(&format!("{arguments} -d jsonata '$'"), [head.as_bytes(), b"a", b""], MEGABYTES);
        assert_ends(ran, 5, stdout, message);
    }
}

#[test]
fn running_out_of_memory_is_an_error() {
    let line = format!("\"{}\"\n", "a".repeat(1000));
    assert_ends(run("run -s -d jsonata 1", [b"", line.as_bytes(), b""], MEGABYTES), 5, "", "out of memory");
    assert_ends(
        run("run -j 1 -d jsonata '$'", [b"[", b"0,", b"0]"], 20),
        5,
        "",
        "<stdin>:1:1: out of memory",
    );
    assert_ends(run("check -d jsonata -f -", [b"", b" ", b""], MEGABYTES), 2, "", "out of memory");
    let doubling = r#"run -n -d jsonata '$reduce([1..29], function($s, $n) { $s & $s }, "a")'"#;
    assert_ends(run(doubling, [b"", b" ", b""], 0), 5, "", "out of memory");
}

#[test]
fn the_limit_holds_to_the_byte_wherever_a_record_lies() {
    let folder = Folder::new()
        .with("in.json", "  [1,2]\n\n[1, 2]  12345 123456\n")
        .with("items.json", "[ 12345 , 123456 ,7]");
    let script = "
        run -d jsonata -k --max-record 5 $ in.json
        run -d jsonata -k --max-record 5 --items $ items.json
        run -d jsonata --max-record 12 --slurp $ in.json";
    assert_transcript("max-record", &folder, script);
}
