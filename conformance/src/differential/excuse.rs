//! Which differences from a reference are the ones that the manual states.
//!
//! A difference is excused in only two ways. Either the reference gives our very answer once a stated cause is removed
//! from it, or the manual states both answers. So a wrong answer cannot hide behind a stated difference beside it.

use std::fmt;

use anyhow::{Result, ensure};
use jsonglot::internal::cases::{Answer, Case};

use super::{Reference, program_and_input};
use crate::{node, repository};

/// A difference for which the dialect's page states both answers.
pub struct StatedPair {
    /// The words with which the page states it.
    pub words: &'static str,
    /// Whether ours, which the case expects, and theirs are those answers. It must look at both.
    pub are: fn(&Case, &Answer) -> bool,
}

/// A case on which a reference does not give our answer.
pub struct Difference<'c> {
    /// The case, which expects our answer.
    pub case: &'c Case,
    /// The reference's answer.
    pub theirs: Answer,
    /// Its answer without any of the stated causes, if it came to asking for that.
    pub amended: Option<Answer>,
    /// The words that excuse the difference, if any do.
    pub excuse: Option<String>,
}

impl Reference {
    /// Finds the excuse of each difference that has one.
    pub fn excuse(&self, differences: &mut [Difference<'_>]) -> Result<()> {
        let causes = node::stated(self.engine)?;
        self.ensure_stated(
            causes.iter().map(String::as_str).chain(self.pairs.iter().map(|pair| pair.words)),
        )?;
        let singly = causes.iter().enumerate().map(|(position, words)| (vec![position], words.as_str()));
        for (removed, words) in singly.chain([((0..causes.len()).collect(), "several of these at once")]) {
            let open: Vec<_> =
                differences.iter_mut().filter(|difference| difference.excuse.is_none()).collect();
            let trials = open.iter().map(|difference| program_and_input(difference.case));
            let answers = node::answers(self.engine, &removed, trials)?;
            for (difference, amended) in open.into_iter().zip(answers) {
                difference.excuse = is_same(&difference.case.expected, &amended).then(|| words.into());
                difference.amended = Some(amended);
            }
        }
        for difference in differences.iter_mut().filter(|difference| difference.excuse.is_none()) {
            let pair = self.pairs.iter().find(|pair| (pair.are)(difference.case, &difference.theirs));
            difference.excuse = pair.map(|pair| pair.words.into());
        }
        Ok(())
    }

    fn ensure_stated<'w>(&self, statements: impl Iterator<Item = &'w str>) -> Result<()> {
        let path = format!("docs/{}.md", self.dialect);
        let page =
            std::fs::read_to_string(repository(&path))?.split_whitespace().collect::<Vec<_>>().join(" ");
        let lacking: Vec<_> = statements.filter(|words| !page.contains(words)).collect();
        ensure!(lacking.is_empty(), "{path} does not state {lacking:?}");
        Ok(())
    }
}

/// Errors must have the same code, so that a crash of the amended reference does not pass for an error of ours.
fn is_same(ours: &Answer, amended: &Answer) -> bool {
    amended.admits(ours, false) && ours.admits(amended, false)
}

impl fmt::Display for Difference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ((source, input), ours) = (program_and_input(self.case), &self.case.expected);
        write!(
            f,
            "{source}\n  input   {}\n  ours    {ours}\n  theirs  {}",
            input.unwrap_or("none"),
            self.theirs
        )?;
        self.amended.iter().try_for_each(|amended| write!(f, "\n  amended {amended}"))
    }
}
