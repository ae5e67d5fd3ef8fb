//! `jsonglot fmt`.

use jsonglot::{Layout, Notation};

use crate::args::Named;
use crate::failure::{self, Outcome, Status};
use crate::output;

/// Print a program tidily, or convert it between JSON and text (jsonquery, computo)
#[derive(clap::Args)]
#[command(after_help = "Examples:
  jsonglot fmt -f rule.json
  jsonglot fmt -d jsonquery --to json '.people | filter(.age > 18)'
  jsonglot fmt -d computo --to text '[\"+\", 1, [\"*\", 2, 3]]'")]
pub struct Args {
    #[command(flatten)]
    program: Named,
    #[command(flatten)]
    layout: LayoutArgs,
    /// The syntax to print [default: the one that it is in]
    #[arg(long, value_name = "SYNTAX", visible_alias = "syntax")]
    to: Option<SyntaxArg>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum SyntaxArg {
    Json,
    Text,
}

#[derive(clap::Args)]
pub struct LayoutArgs {
    /// Spaces for each level
    #[arg(long, value_name = "N", default_value_t = 2)]
    indent: u8,
    /// The length beyond which lines are broken
    #[arg(long, value_name = "N", default_value_t = 80)]
    width: usize,
}

impl LayoutArgs {
    pub fn layout(&self, syntax: Option<SyntaxArg>) -> Layout {
        let layout =
            Layout::default().with_indentation(&" ".repeat(self.indent.into())).with_width(self.width);
        match syntax {
            Some(SyntaxArg::Json) => layout.with_notation(Notation::Json),
            Some(SyntaxArg::Text) => layout.with_notation(Notation::Text),
            None => layout,
        }
    }
}

pub fn main(args: &Args) -> Outcome {
    let source = args.program.alone()?;
    let formatted =
        source.with_builder(|builder| builder.format(&source.text, &args.layout.layout(args.to)))?;
    formatted.warnings().iter().for_each(|warning| failure::remark("warning", warning, &source.origin));
    output::print(&format!("{}\n", formatted.text())).map(|()| Status::Success)
}
