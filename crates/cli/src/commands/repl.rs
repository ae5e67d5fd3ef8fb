//! `jsonglot repl`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use jsonglot::internal::*;
use jsonglot::{Dialect, Document, Input, Layout, Session};
use rustyline::DefaultEditor;
use rustyline::error::ReadlineError;

use super::{explain, translate};
use crate::args::{Items, Settings};
use crate::failure::{self, Failure, Outcome, Status};
use crate::input;
use crate::output::{self, FormatArgs};
use crate::program::Source;

const HELP: &str = "Type a program to run it on the document, or one of these:
  :load FILE               load another document
  :dialect [DIALECT]       switch dialect, dropping the options; without one, detect each program's
  :option KEY[=VALUE]      set an option of the dialect
  :var NAME=JSON           bind a variable
  :explain PROGRAM         show what each part gives
  :translate DIALECT PROGRAM
  :help  :quit
A line that ends with a backslash goes on. Ctrl-C stops a run.
";

/// Try programs on a document, with line editing and history
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  jsonglot repl order.json\n  jsonglot repl -d jsonata orders.jsonl")]
pub struct Args {
    /// The document; several values are taken as one array
    #[arg(value_name = "INPUT")]
    input: Option<PathBuf>,
    #[command(flatten)]
    items: Items,
    #[command(flatten)]
    settings: Settings,
}

/// True while a program runs. Ctrl-C clears it, which cancels the run.
static IS_RUNNING: AtomicBool = AtomicBool::new(false);

/// Ctrl-C cancels a run. At any other time, or if it is pressed again, it ends the process as usual.
fn on_interrupt() {
    if !IS_RUNNING.swap(false, Relaxed) {
        std::process::exit(130);
    }
}

/// Does `work` in a session that Ctrl-C cancels.
fn interruptible<T>(work: impl FnOnce(&mut Session) -> T) -> T {
    IS_RUNNING.store(true, Relaxed);
    let result = work(Session::new().cancel_when(|| !IS_RUNNING.load(Relaxed)));
    IS_RUNNING.store(false, Relaxed);
    result
}

struct Repl {
    items: Items,
    settings: Settings,
    document: Option<Document>,
}

pub fn main(args: Args) -> Outcome {
    let mut repl = Repl { items: args.items, settings: args.settings, document: None };
    args.input.map(|path| repl.load(path)).transpose()?;
    if let Err(error) = ctrlc::set_handler(on_interrupt) {
        failure::warn(format_args!("Ctrl-C cannot stop a run: {error}"));
    }
    let terminal = |error| Failure::usage(format_args!("cannot read a line: {error}"));
    let mut editor = DefaultEditor::new().map_err(terminal)?;
    let history = history_file().filter(|_| std::io::stdin().is_terminal());
    if let Some(history) = &history {
        // There is none the first time.
        let _ = editor.load_history(history);
        output::print("Type :help for help.\n")?;
    }
    let mut entry = String::new();
    loop {
        let name = repl.settings.dialect.map_or("jsonglot", |dialect| dialect.name());
        match editor.readline(&format!("{name}{} ", if entry.is_empty() { '>' } else { '|' })) {
            Ok(ref line) if let Some(line) = line.strip_suffix('\\') => entry.extend([line, "\n"]),
            Ok(line) if matches!(line.trim(), ":quit" | ":q" | ":exit") => break,
            Ok(line) => {
                let entry = std::mem::take(&mut entry) + &line;
                editor.add_history_entry(&entry).map_err(terminal)?;
                if repl.obey(entry.trim()).is_err_and(|failure| failure.report() == Status::Success) {
                    break;
                }
            }
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(terminal(error)),
        }
    }
    if let Some(Err(error)) = history.map(|history| editor.save_history(&history)) {
        failure::warn(format_args!("cannot save the history: {error}"));
    }
    Ok(Status::Success)
}

fn history_file() -> Option<PathBuf> {
    Some(std::env::home_dir()?.join(".jsonglot_history"))
}

/// A line's first word, and the rest.
fn word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

impl Repl {
    fn load(&mut self, path: PathBuf) -> Outcome<()> {
        let (limits, mut texts) = (self.settings.limits.limits(), Vec::new());
        input::for_each(vec![path], &self.items, &limits, |text, _| {
            texts.push(text.to_owned());
            Ok(())
        })?;
        let text = if texts.len() == 1 && self.items.pointer.is_none() {
            texts.concat()
        } else {
            format!("[{}]", texts.join(","))
        };
        self.document = Some(Document::parse_within(&text, &limits).map_err(Failure::usage)?);
        Ok(())
    }

    /// Changes the settings, unless the change would make every later program fail to compile.
    fn change(&mut self, change: impl FnOnce(&mut Settings)) -> Outcome<()> {
        let mut settings = self.settings.clone();
        change(&mut settings);
        let source = Source::new(String::new(), "", &settings)?;
        let check = |dialect: Dialect| source.builder(dialect).options().check(dialect.frontend());
        match settings.dialect {
            Some(dialect) => check(dialect).map_err(|error| Failure::program(&error, ""))?,
            None if Dialect::ALL.iter().any(|&dialect| check(dialect).is_ok()) => {}
            None => return Err(Failure::usage("no dialect takes these options; choose one with :dialect")),
        }
        self.settings = settings;
        Ok(())
    }

    fn obey(&mut self, line: &str) -> Outcome<()> {
        let (command, rest) = word(line);
        let source = |text: &str| Source::new(text.into(), "program", &self.settings);
        let input = self.document.as_ref().map_or(Input::None, Input::Document);
        match command {
            "" => {}
            ":help" | ":h" | ":?" => output::print(HELP)?,
            ":load" | ":l" | ":option" | ":O" | ":var" | ":explain" | ":e" | ":translate" | ":t"
                if rest.is_empty() =>
            {
                return Err(Failure::usage(format_args!("`{command}` needs something after it; try :help")));
            }
            ":load" | ":l" => self.load(rest.into())?,
            ":dialect" | ":d" => {
                self.settings.dialect =
                    (!rest.is_empty()).then(|| rest.parse()).transpose().map_err(Failure::usage)?;
                self.settings.options.clear();
            }
            ":option" | ":O" => self.change(|settings| settings.options.push(rest.into()))?,
            ":var" => self.change(|settings| settings.variables.push(rest.into()))?,
            ":explain" | ":e" => {
                let program = source(rest)?.compile()?;
                explain::print(
                    interruptible(|session| session.explain(&program, input)),
                    "program",
                    None,
                    false,
                )?;
            }
            ":translate" | ":t" => {
                let (target, program) = word(rest);
                translate::translate(
                    &source(program)?,
                    target.parse().map_err(Failure::usage)?,
                    &Layout::default(),
                    &translate::Manner::default(),
                )?;
            }
            _ if command.starts_with(':') => {
                return Err(Failure::usage(format_args!("unknown command `{command}`; try :help")));
            }
            _ => {
                let (program, mut out) = (source(line)?.compile()?, String::new());
                let ran = interruptible(|session| {
                    FormatArgs::default().format().result(&session.run(&program, input)?, &mut out)
                });
                ran.map_err(|error| Failure::run(&error, "program", None))?;
                output::print(if out.is_empty() { "(no value)\n" } else { &out })?;
            }
        }
        Ok(())
    }
}
