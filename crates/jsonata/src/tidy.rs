//! Laying a program out. Only the space between its tokens changes, so its meaning and its comments stay.

use jsonglot_api::Layout;
use jsonglot_ir::{Error, IrBuilder};

use crate::parse::{Role, parse};
use crate::settings::Edition;

/// A line that would be too long may break before one of these.
const JOINTS: [&str; 5] = ["~>", "and", "or", "?", ":"];

struct Token<'s> {
    text: &'s str,
    role: Role,
    is_spaced: bool,
    /// For a comment: whether it began its line, and whether it ended it.
    starts_line: bool,
    ends_line: bool,
    /// For an opening bracket, the position of the closing one.
    closer: usize,
    /// Running totals up to the end of this token: the width if all were on one line, and the number of comments that
    /// end a line.
    reach: usize,
    line_ends: usize,
}

impl Token<'_> {
    fn opens(&self) -> bool {
        matches!(self.role, Role::Open | Role::Suffix)
    }

    fn is_joint(&self) -> bool {
        self.role == Role::Infix && JOINTS.contains(&self.text)
    }
}

fn tokens<'s>(b: &IrBuilder<'s>) -> Result<Vec<Token<'s>>, Error> {
    let (source, mut spans) = (b.text(), parse(b, Edition::default())?.tokens);
    spans.sort_by_key(|&(span, _)| span);
    let (mut tokens, mut open) = (Vec::<Token<'s>>::new(), Vec::<(usize, bool)>::new());
    // The role of the last token that is not a comment, and whether that token is a bracket with a space inside it.
    let (mut before, mut pads) = (Role::Prefix, false);
    for (position, &(span, role)) in spans.iter().enumerate() {
        let (text, last) = (&source[span.range()], tokens.last());
        let after_comment = last.is_some_and(|last| last.role == Role::Comment);
        let is_spaced = match (before, role) {
            (_, Role::Comment) => last.is_some(),
            (_, Role::Separator | Role::Colon) => false,
            _ if after_comment => true,
            // A sort's `<` would become part of a template's `<<`.
            (Role::Prefix, _) if text.starts_with("<<") && last.is_some_and(|last| last.text == "<") => true,
            (_, Role::Close) => open.last().is_some_and(|&(_, pads)| pads),
            (Role::Open | Role::Suffix, _) => pads,
            (Role::Prefix | Role::Tight, _) | (_, Role::Tight | Role::Suffix) => false,
            // A signature follows its parameters at once.
            (Role::Close, Role::Operand) => false,
            _ => true,
        };
        let gap = |from: usize, to: usize| role == Role::Comment && source[from..to].contains(['\n', '\r']);
        let starts_line =
            gap(position.checked_sub(1).map_or(0, |it| spans[it].0.range().end), span.range().start);
        let ends_line =
            spans.get(position + 1).is_some_and(|(next, _)| gap(span.range().end, next.range().start));
        let reach = last.map_or(0, |last| last.reach) + usize::from(is_spaced) + text.chars().count();
        let line_ends = last.map_or(0, |last| last.line_ends) + usize::from(ends_line);
        tokens.push(Token {
            text,
            role,
            is_spaced,
            starts_line,
            ends_line,
            closer: position,
            reach,
            line_ends,
        });
        match role {
            Role::Comment => continue,
            Role::Open | Role::Suffix => {
                // An opening bracket follows an operand only as a function's body.
                pads = text == "|" || (role == Role::Open && matches!(before, Role::Close | Role::Operand));
                open.push((position, pads));
            }
            Role::Close => open.pop().into_iter().for_each(|(opener, _)| tokens[opener].closer = position),
            _ => {}
        }
        before = role;
    }
    Ok(tokens)
}

/// The one-line width from a break point to the next break point, or to the end of the item.
fn stretch(tokens: &[Token<'_>], start: usize) -> usize {
    let goes_on = |next: &Token<'_>| {
        !matches!(next.role, Role::Separator | Role::Close) && (!next.is_joint() || next.text == "?")
    };
    let mut end = start;
    while let Some(next) =
        tokens.get(end + 1).filter(|next| goes_on(next) && tokens[end].reach - tokens[start].reach < 1000)
    {
        end = next.closer;
    }
    tokens[end].reach - tokens[start].reach + tokens[start].text.len() + 1
}

pub fn tidy(b: &IrBuilder<'_>, layout: &Layout) -> Result<String, Error> {
    let (tokens, mut text, mut column) = (tokens(b)?, String::new(), 0);
    // The indentation of each open multi-line bracket, the indentation of this line, and where the current one-line
    // bracket ends.
    let (mut levels, mut level, mut flat_until) = (Vec::new(), 0, None);
    let mut pending = false;
    for (position, token) in tokens.iter().enumerate() {
        let last = position.checked_sub(1).map(|last| &tokens[last]);
        let is_flat = flat_until.is_some_and(|end| position <= end);
        let inner = levels.last().map_or(0, |outer| outer + 1);
        let ends_alone = token.ends_line || position + 1 == tokens.len();
        let new_line = match token.role {
            _ if is_flat || last.is_none() => None,
            Role::Close => levels.pop(),
            Role::Comment if ends_alone => token.starts_line.then_some(inner),
            _ if pending || last.is_some_and(|last| last.ends_line) => Some(inner),
            _ if token.is_joint() && last.is_some_and(|last| last.role != Role::Comment) => {
                (column + stretch(&tokens, position) > layout.width()).then_some(inner + 1)
            }
            _ => None,
        };
        if let Some(new) = new_line {
            b.heap().afford(text.len()).map_err(|stop| b.error_for(stop))?;
            text.push('\n');
            text.push_str(&layout.indentation().repeat(new));
            (level, column) = (new, new * layout.indentation().len());
        } else if token.is_spaced {
            text.push(' ');
            column += 1;
        }
        text.push_str(token.text);
        column += token.text.chars().count();
        pending = !is_flat && token.role == Role::Separator;
        if token.opens() && !is_flat {
            let closer = &tokens[token.closer];
            let is_short =
                token.closer <= position + 2 || column + closer.reach - token.reach <= layout.width();
            if is_short && closer.line_ends == token.line_ends {
                flat_until = Some(token.closer);
            } else {
                levels.push(level);
                pending = true;
            }
        }
    }
    Ok(text)
}
