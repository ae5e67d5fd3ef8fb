//! `jsonglot test`.

use std::path::{Path, PathBuf};

use jsonglot::internal::cases::{self, Answer, Case};
use jsonglot_ir::printable;
use similar::TextDiff;

use crate::args::LimitArgs;
use crate::failure::{Failure, Outcome, Status};
use crate::input::{self, Place};
use crate::output;

/// How much of a failure is shown.
const MOST_LINES: usize = 60;

/// Run case files, and show a diff for each failure
#[derive(clap::Args)]
#[command(after_help = "A case file has one case a line:
  {\"name\": \"adult\", \"dialect\": \"jsonata\", \"text\": \"age >= 18\", \"input\": {\"age\": 21}, \"result\": true}
  {\"name\": \"no age\", \"dialect\": \"jsonlogic\", \"file\": \"rule.json\", \"input\": {}, \"result\": false}

Examples:
  jsonglot test cases.jsonl
  jsonglot test rules/")]
pub struct Args {
    /// Case files, or directories to search for .jsonl files
    #[arg(value_name = "FILE|DIR", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn main(args: &Args) -> Outcome {
    let (mut passed, mut failed) = (0, 0);
    for path in &args.paths {
        for file in
            cases::files(path).map_err(|error| Failure::usage(format_args!("{}: {error}", path.display())))?
        {
            let (name, folder) = (input::name(&file), file.parent().unwrap_or(Path::new("")));
            let cases =
                cases::parse(&input::text(&file)?, &|program| input::read_text(&folder.join(program)));
            for case in
                cases.map_err(|(at, why)| Failure::usage(format_args!("{}: {why}", Place::new(&name, at))))?
            {
                let answer = case.answer(&case.builder().limits(args.limits.limits()));
                if case.accepts(&answer) {
                    passed += 1;
                } else {
                    failed += 1;
                    output::print(&describe(&case, &answer, &name))?;
                }
            }
        }
    }
    if passed + failed == 0 {
        return Err(Failure::usage("found no cases to run"));
    }
    output::print(&format!("{passed} passed, {failed} failed\n"))?;
    Ok(if failed == 0 { Status::Success } else { Status::Found })
}

fn describe(case: &Case, answer: &Answer, file: &str) -> String {
    let expected = match &case.expected {
        Answer::Error(error) => error.code().map_or("an error".into(), |code| format!("error[{code}]")),
        expected => expected.lines(),
    } + "\n";
    let actual = if let Answer::Error(error) = answer { error.report() } else { answer.lines() } + "\n";
    let diff =
        TextDiff::configure().timeout(std::time::Duration::from_secs(1)).diff_lines(&expected, &actual);
    let diff = diff.unified_diff().header("expected", "actual").to_string();
    let mut lines = diff
        .lines()
        .filter(|line| !line.starts_with("@@ -1"))
        .map(|line| if line.starts_with("@@") { " …" } else { line });
    let mut text = format!("FAILED {}\n", printable(&format!("{file}:{}: {}", case.line, case.name)));
    text.extend(
        lines
            .by_ref()
            .take(MOST_LINES)
            .map(|line| format!("  {}\n", printable(&line[..line.floor_char_boundary(400)]))),
    );
    text + if lines.next().is_some() { "   …\n" } else { "" }
}
