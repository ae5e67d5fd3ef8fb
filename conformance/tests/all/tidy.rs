//! Laying out JSONata.

use jsonglot::{Dialect, Layout};
use jsonglot_conformance::differential::references;

fn tidy(source: &str, width: usize) -> anyhow::Result<String> {
    Ok(Dialect::Jsonata.builder().format(source, &Layout::default().with_width(width))?.text().into())
}

#[test]
fn spacing_and_breaks() -> anyhow::Result<()> {
    let source = r#"/* Totals by region. */
        ( $net:=function($o)<o:n>{$o.price*( 1- $o.discount )} ; /* before tax */
        $big := orders [ total>=100 and status in["paid","sent"]and $not(flags.test)and customer . country!="XX" ]^( >total );
        $big#$i{ region:{"total":$sum( $.$net($) ),"first":$i[0],"ids":[ 1 .. 3 ],"note":/* why */note??"none"} }
        ~>|*|{"seen":true},["old"]| )"#;
    let tidied = tidy(source, 72)?;
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!("jsonata-tidy", tidied);
    });
    Ok(())
}

#[test]
fn meaning_and_comments_stay_and_a_second_pass_changes_nothing() -> anyhow::Result<()> {
    let generators = references().filter(|reference| reference.dialect == Dialect::Jsonata);
    for mut case in generators.flat_map(|reference| reference.cases(7, 2000)) {
        let comment = ["", "/*c*/", "/*c*/\n", "\n/*c*/\n", "\n/*c*/"][case.line % 5];
        if tidy(&case.source, 80).is_err() {
            continue;
        }
        let is_plain = ["'", "/", ")<", "«", "<<"].iter().all(|mark| !case.source.contains(mark));
        let commented =
            case.source.replace(", ", &format!(", {comment}")).replace(')', &format!("{comment})"));
        let (source, width) =
            (if is_plain { commented } else { case.source.clone() }, [10, 30, 80][case.line % 3]);
        case.source = tidy(&source, width)?;
        assert_eq!(tidy(&case.source, width)?, case.source);
        assert_eq!(case.source.matches("/*c*/").count(), source.matches("/*c*/").count());
        assert!(case.expected.admits(&case.answer(&case.builder()), false), "{source}\n{}", case.source);
    }
    Ok(())
}

#[test]
fn a_template_stays_as_it_is_written() -> anyhow::Result<()> {
    assert_eq!(tidy("[«a  { b+1 /*c*/ }»&<< {d} >>]", 80)?, "[«a  { b+1 /*c*/ }» & << {d} >>]");
    assert_eq!(tidy("a^( < <<{b}>> , <<{c}>> )", 80)?, "a^(< <<{b}>>, <<{c}>>)");
    Ok(())
}
