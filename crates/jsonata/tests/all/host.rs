//! What a host sees beyond results: warnings, its own functions and variables, and what is read.

use std::time::{Duration, UNIX_EPOCH};

use jsonglot_jsonata::serde_json::{Value, json};
use jsonglot_jsonata::{Error, builder, compile};

fn warnings(source: &str) -> Result<Vec<String>, Error> {
    let describe = |warning: &Error| [warning.message(), warning.help().unwrap_or_default()].join("; ");
    Ok(compile(source)?.warnings().iter().map(describe).collect())
}

#[test]
fn one_pass_finds_every_misspelling() -> Result<(), Error> {
    assert_eq!(
        warnings("($total := 1; $roudn($totl))")?,
        [
            "unknown function `$roudn`; did you mean `$round`?",
            "the variable `$totl` is not bound; did you mean `$total`?"
        ]
    );
    Ok(())
}

#[test]
fn sound_programs_have_no_warnings() -> Result<(), Error> {
    for source in [
        "($f := function() { $g() }; $g := function() { $late }; $late := 1; $f())",
        "a#$i@$x[$i > 0]^($x.k){$x.k: $i}",
        "{'f': function($x) { $x }}.f(1)",
        "(c ? $x := 1; $x) ~> $string",
    ] {
        assert_eq!(warnings(source)?, [""; 0], "{source}");
    }
    Ok(())
}

#[test]
fn custom_functions_are_values_and_replace_built_in_ones() -> Result<(), Error> {
    let host = builder()
        .function("pack", |arguments| Ok(Value::from(arguments)))
        .function("sum", |_| Ok(json!("mine")))
        .variable("rate", &json!(2));
    for (source, result) in [
        ("$pack(1, $rate)", "[1,2]"),
        ("$map([7, 8], $pack)", "[[7],[8]]"),
        ("$reduce([7, 8], $pack)", "[7,8]"),
        ("1 ~> $pack(?, 2)", "[1,2]"),
        ("$eval('$pack($rate, $sum())')", r#"[2,"mine"]"#),
    ] {
        assert_eq!(host.compile(source)?.eval_str("null")?, result, "{source}");
    }
    Ok(())
}

#[test]
fn an_excluded_function_is_unknown_to_eval_too() -> Result<(), Error> {
    let host = builder().exclude("$random");
    for (source, code) in [("$random()", "T1006"), ("$eval('$random()')", "D3121")] {
        let error = host.compile(source)?.eval_str("null").err();
        assert_eq!(error.as_ref().and_then(Error::code), Some(code));
    }
    Ok(())
}

#[test]
fn the_host_supplies_the_time() -> Result<(), Error> {
    let host = builder().clock(|| UNIX_EPOCH + Duration::from_secs(86_400));
    let program = host.compile("[$now(), $toMillis('01:00', '[H]:[m]')]")?;
    assert_eq!(program.eval_str("null")?, r#"["1970-01-02T00:00:00.000Z",90000000]"#);
    Ok(())
}

#[test]
fn only_the_named_fields_are_read() -> Result<(), Error> {
    for (source, reads) in [
        ("$substring(name, 1)", &["name"][..]),
        ("($twice := function($n) { $n * 2 }; $twice(a.b))", &["a.b"]),
        // A flag may be a number, which picks a row by its position, so the rows must stay a list.
        ("rows[flag].id", &["rows[*].flag", "rows[*].id"]),
        ("rows.parts.%.id", &["rows[*].id", "rows[*].parts[*]"]),
    ] {
        assert_eq!(compile(source)?.reads(), reads, "{source}");
    }
    Ok(())
}

#[test]
fn a_uuid_draws_on_the_hosts_random_numbers() -> Result<(), Error> {
    let program = builder().option("step-functions", true).random(|| 0.75).compile("$uuid()")?;
    assert_eq!(program.eval_str("null")?, r#""c0000000-c000-4000-8000-0000c0000000""#);
    Ok(())
}

#[test]
#[cfg(not(feature = "hashes"))]
fn a_hash_without_the_feature_names_it() -> Result<(), Error> {
    let program = builder().option("step-functions", true).compile("$hash('a', 'MD5')")?;
    assert!(program.eval_str("null").is_err_and(|error| error.message().contains("feature `hashes`")));
    Ok(())
}
