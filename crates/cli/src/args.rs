//! The arguments that several commands share.

use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use jsonglot::{Dialect, Limits};

use crate::pointer::Pointer;

/// How a program is named.
#[derive(Args)]
pub struct Named {
    /// The program; with -f, the first input, if the command takes any
    #[arg(value_name = "PROGRAM", allow_negative_numbers = true, required_unless_present = "file")]
    pub first: Option<std::ffi::OsString>,
    /// Read the program from a file, or from standard input if it is `-`
    #[arg(short, long, value_name = "FILE")]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
}

/// How a program is compiled.
#[derive(Args, Clone)]
pub struct Settings {
    /// The program's language [default: by the file's extension, or the program's shape]
    #[arg(short, long, value_parser = dialect(), ignore_case = true)]
    pub dialect: Option<Dialect>,
    /// Set an option: templating, escape=CHAR, classic, vacuous-all (jsonlogic); mode=apply|evaluate (jsonexpr);
    /// interpolation, array=KEY (computo); syntax=json|text (jsonquery, computo);
    /// edition=2.3, step-functions (jsonata)
    #[arg(short = 'O', long = "option", value_name = "KEY[=VALUE]")]
    pub options: Vec<String>,
    /// Bind a variable
    #[arg(long = "var", value_name = "NAME=JSON")]
    pub variables: Vec<String>,
    /// Treat an operator as unknown
    #[arg(long, value_name = "OPERATOR")]
    pub exclude: Vec<String>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args, Clone)]
pub struct LimitArgs {
    /// Steps in one run [default: 400 million, and more for a large input]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
    /// Memory in one run, such as 64M or 2G [default: 1G, and more for a large input]
    #[arg(long, value_name = "BYTES", value_parser = bytes, help_heading = "Limits")]
    max_memory: Option<usize>,
    /// Nesting of programs, data and calls [default: 1024, and 10000 for calls]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_depth: Option<usize>,
    /// Time for one run, in seconds or such as 250ms [default: none]
    #[arg(long, value_name = "TIME", value_parser = duration, help_heading = "Limits")]
    timeout: Option<Duration>,
}

impl LimitArgs {
    pub fn limits(&self) -> Limits {
        let limits = self.max_steps.into_iter().fold(Limits::default(), Limits::steps);
        let limits = self.max_memory.into_iter().fold(limits, Limits::memory);
        let limits = self.max_depth.into_iter().fold(limits, Limits::depth);
        self.timeout.into_iter().fold(limits, Limits::timeout)
    }
}

/// How the inputs are taken.
#[derive(Args)]
pub struct Inputs {
    /// Files of JSON values, or `-` [default: standard input]
    #[arg(value_name = "INPUT")]
    pub paths: Vec<PathBuf>,
    /// Run once, with no input
    #[arg(short = 'n', long, conflicts_with_all = ["slurp", "inputs", "pointer"])]
    pub no_input: bool,
    /// Run once, on an array of all the values
    #[arg(short, long, conflicts_with = "inputs")]
    pub slurp: bool,
    /// Run once, with all the values as Computo's $inputs
    #[arg(long)]
    pub inputs: bool,
    #[command(flatten)]
    pub items: Items,
}

/// Which values of a file are its records, and how long one may be.
#[derive(Args, Clone, Default)]
pub struct Items {
    /// Take each item of an array as a record: of the whole document, or of the array at a JSON pointer
    #[arg(long = "items", value_name = "POINTER", num_args = 0..=1, require_equals = true, default_missing_value = "")]
    pub pointer: Option<Pointer>,
    /// The text of one record, or of all under --slurp and --inputs [default: 4G]
    #[arg(long, value_name = "BYTES", value_parser = bytes, help_heading = "Limits")]
    max_record: Option<usize>,
}

impl Items {
    pub fn max_record(&self) -> usize {
        self.max_record.unwrap_or(4usize.saturating_mul(1 << 30))
    }
}

pub fn dialect() -> impl TypedValueParser<Value = Dialect> {
    PossibleValuesParser::new(Dialect::ALL.iter().map(|dialect| dialect.name())).try_map(|id| id.parse())
}

/// A number, and the unit that follows it in lower case.
fn quantity(text: &str) -> Option<(f64, String)> {
    let (number, unit) = text.split_at(text.trim_end_matches(char::is_alphabetic).len());
    Some((number.trim().parse().ok().filter(|number| *number >= 0.0)?, unit.to_lowercase()))
}

fn bytes(text: &str) -> Result<usize, &'static str> {
    let size = quantity(text).and_then(|(number, unit)| {
        let unit = unit.strip_suffix("ib").or(unit.strip_suffix('b')).unwrap_or(&unit);
        Some(number * 1024f64.powi(["", "k", "m", "g", "t"].iter().position(|&known| known == unit)? as i32))
    });
    size.map(|size| size as usize).ok_or("expected a number of bytes, such as 500000, 64M or 2G")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let time = quantity(text).and_then(|(number, unit)| {
        let (_, seconds) = [("", 1.0), ("s", 1.0), ("ms", 0.001), ("m", 60.0), ("h", 3600.0)]
            .into_iter()
            .find(|&(known, _)| known == unit)?;
        Duration::try_from_secs_f64(number * seconds).ok()
    });
    time.ok_or("expected a time, such as 2, 1.5s or 250ms")
}
