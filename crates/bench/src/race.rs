//! Timing contenders against each other.

use std::time::Instant;

use anyhow::{Result, ensure};
use jsonglot::internal::cases::Answer;

/// An engine with a compiled program and its inputs.
pub struct Contender<'a> {
    /// Its result for each input, as JSON.
    pub results: Vec<String>,
    /// Runs over all the inputs, and gives the nanoseconds that took.
    pub pass: Box<dyn FnMut() -> Result<f64> + 'a>,
}

impl<'a> Contender<'a> {
    /// `run` evaluates one input. If it is given a string, it also writes the result there.
    pub fn new<I: 'a>(
        inputs: Vec<I>,
        mut run: impl FnMut(&I, Option<&mut String>) -> Result<()> + 'a,
    ) -> Result<Self> {
        let mut results = vec![String::new(); inputs.len()];
        inputs.iter().zip(&mut results).try_for_each(|(input, result)| run(input, Some(result)))?;
        let pass = move || {
            let began = Instant::now();
            inputs.iter().try_for_each(|input| run(input, None))?;
            Ok(began.elapsed().as_nanos() as f64)
        };
        Ok(Self { results, pass: Box::new(pass) })
    }
}

pub fn same_json(a: &str, b: &str) -> bool {
    Answer::Value(a.into()).admits(&Answer::Value(b.into()), false)
}

/// Checks that every contender gives the same results as the first, and returns each one's best pass in nanoseconds.
pub fn race(task: &str, mut contenders: Vec<Contender<'_>>, passes: usize) -> Result<Vec<f64>> {
    for other in contenders.iter().skip(1) {
        ensure!(other.results.len() == contenders[0].results.len(), "{task}: the numbers of results differ");
        for (ours, theirs) in contenders[0].results.iter().zip(&other.results) {
            ensure!(same_json(ours, theirs), "{task}: results differ:\n{ours:.200}\n{theirs:.200}");
        }
    }
    let mut best = vec![f64::INFINITY; contenders.len()];
    for _ in 0..passes {
        for (contender, best) in contenders.iter_mut().zip(&mut best) {
            *best = best.min((contender.pass)()?);
        }
    }
    Ok(best)
}

/// A table of our times beside a peer's, printed as it grows.
pub struct Table {
    ratios: Vec<f64>,
}

impl Table {
    pub fn new(title: &str, unit: &str, peer: &str) -> Self {
        println!("\n{title}, {unit}\n  {:<28} {:>10} {peer:>17} {:>8}", "task", "jsonglot", "ratio");
        Self { ratios: Vec::new() }
    }

    pub fn row(&mut self, task: &str, ours: f64, theirs: f64) {
        println!("  {task:<28} {ours:>10.1} {theirs:>17.1} {:>7.2}x", theirs / ours);
        self.ratios.push(theirs / ours);
    }

    /// Prints the geometric mean of the ratios, and the least.
    pub fn finish(self) {
        if !self.ratios.is_empty() {
            let mean =
                (self.ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / self.ratios.len() as f64).exp();
            println!(
                "  {:<57} {mean:>7.2}x  (least {:.2}x)",
                "geometric mean",
                self.ratios.iter().fold(f64::INFINITY, |a, &b| a.min(b))
            );
        }
    }
}
