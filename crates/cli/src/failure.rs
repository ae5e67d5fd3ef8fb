//! What goes to standard error, and the exit status.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use jsonglot::internal::*;
use jsonglot::{Error, ErrorKind};
use jsonglot_value::{Cause, Fault};

/// The exit status, as jq has it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    #[default]
    Success = 0,
    /// A false result under `-e`, or a fault that was looked for.
    Found = 1,
    /// Usage, I/O or invalid input.
    Usage = 2,
    Program = 3,
    Run = 5,
}

/// Something that ends a command.
pub struct Failure {
    status: Status,
    report: String,
}

pub type Outcome<T = Status> = Result<T, Failure>;

impl Failure {
    pub fn usage(message: impl Display) -> Self {
        Self::plain(Status::Usage, message)
    }

    pub fn plain(status: Status, message: impl Display) -> Self {
        Self { status, report: render(&Error::new(ErrorKind::Usage, message.to_string()), "error", "", None) }
    }

    /// A fault in reading an input, at a place.
    pub fn input(fault: &Fault, place: &dyn Display) -> Self {
        let status = if fault.cause == Cause::Syntax { Status::Usage } else { Status::Run };
        Self::plain(status, format_args!("{place}: {}", fault.message))
    }

    /// An error in compiling, printing or translating the program from `origin`.
    pub fn program(error: &Error, origin: &str) -> Self {
        let status = if matches!(error.kind(), ErrorKind::Usage | ErrorKind::Input) {
            Status::Usage
        } else {
            Status::Program
        };
        Self { status, report: render(error, "error", origin, None) }
    }

    /// An error in running the program from `origin`, on the input at a place.
    pub fn run(error: &Error, origin: &str, input: Option<&dyn Display>) -> Self {
        let note = input.map(|place| format!("the input is at {place}"));
        let status = if error.kind() == ErrorKind::Input { Status::Usage } else { Status::Run };
        Self { status, report: render(error, "error", origin, note.as_deref()) }
    }

    /// A failure to write the results. A reader that has gone away is no failure, and ends the command quietly.
    pub fn output(error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self { status: Status::Success, report: String::new() },
            _ => Self::usage(format_args!("cannot write the output: {error}")),
        }
    }

    /// Prints it, and gives its status.
    pub fn report(&self) -> Status {
        if !self.report.is_empty() {
            say(&self.report);
        }
        self.status
    }
}

/// Whether a stream is a terminal on which colour is wanted.
pub fn is_coloured(stream: &impl IsTerminal) -> bool {
    let says = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && says("NO_COLOR").is_empty() && says("TERM") != "dumb"
}

pub fn render(error: &Error, heading: &str, origin: &str, note: Option<&str>) -> String {
    error.render(heading, origin, note, is_coloured(&io::stderr()))
}

/// Prints a remark on the program from `origin` under a heading.
pub fn remark(heading: &str, error: &Error, origin: &str) {
    say(&render(error, heading, origin, None));
}

pub fn warn(message: impl Display) {
    remark("warning", &Error::new(ErrorKind::Usage, message.to_string()), "");
}

/// Prints a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Ends the command when memory runs out in code that cannot report it. This must not allocate.
pub extern "C" fn out_of_memory() -> ! {
    say("error: out of memory: the system has no more to give");
    std::process::exit(Status::Run as i32)
}
