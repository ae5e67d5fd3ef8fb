//! First inputs for the fuzz targets, made from cases.

use anyhow::Result;
use jsonglot::internal::cases::Case;

use crate::repository;

/// Writes each target's inputs to where cargo-fuzz looks for them.
pub fn write<'c>(cases: impl Iterator<Item = &'c Case>) -> Result<()> {
    for (number, Case { dialect, source, inputs, .. }) in
        cases.filter(|case| case.source.len() < 1000).enumerate()
    {
        let input = inputs.first().filter(|input| input.len() < 1000).map_or("", String::as_str);
        let mut entries = vec![
            ("reader", input.to_owned()),
            ("optimiser", format!("{dialect}\n{input}\n{source}")),
            (dialect.name(), source.clone()),
        ];
        let mentions = |words: &[&str]| words.iter().any(|word| source.contains(word));
        if mentions(&["format", "parse", "Millis"]) {
            let strings = source.split(['"', '\'']).skip(1).step_by(2);
            entries.extend(strings.map(|picture| ("pictures", format!("{picture}\n2024-02-29\n1234.5"))));
        }
        if mentions(&["regex", "Regex", "match", "replace"]) {
            entries.extend(
                source
                    .split(['"', '/'])
                    .skip(1)
                    .step_by(2)
                    .map(|pattern| ("regex", format!("{pattern}\ni\nab 12 é"))),
            );
        }
        for (part, (target, text)) in entries.into_iter().enumerate() {
            let folder = repository(&format!("conformance/fuzz/corpus/{target}"));
            std::fs::create_dir_all(&folder)?;
            std::fs::write(folder.join(format!("case-{number}-{part}")), text)?;
        }
    }
    Ok(())
}
