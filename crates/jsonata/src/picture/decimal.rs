//! The pictures of `$formatNumber`.

use jsonglot_value::{Heap, Object, Stop};

use super::{Grouping, in_family, pay_for, rounding};
use crate::settings::Edition;

/// The characters that pictures are written in, which options may replace.
struct Symbols<'a> {
    point: char,
    group: char,
    exponent: char,
    zero: char,
    optional: char,
    between: char,
    minus: &'a str,
    percent: &'a str,
    per_mille: &'a str,
    infinity: &'a str,
    nan: &'a str,
}

impl<'a> Symbols<'a> {
    fn new(options: Object<'a>, heap: &Heap) -> Result<Self, Stop> {
        let text = |name, default| {
            let text =
                options.get(name).and_then(|it| it.as_str()).filter(|it| !it.is_empty()).unwrap_or(default);
            pay_for(text.len() - 1, heap).map(|()| text)
        };
        let one = |name, default| text(name, default).map(|text| text.chars().next().unwrap_or_default());
        Ok(Self {
            point: one("decimal-separator", ".")?,
            group: one("grouping-separator", ",")?,
            exponent: one("exponent-separator", "e")?,
            zero: one("zero-digit", "0")?,
            optional: one("digit", "#")?,
            between: one("pattern-separator", ";")?,
            minus: text("minus-sign", "-")?,
            percent: text("percent", "%")?,
            per_mille: text("per-mille", "‰")?,
            infinity: text("infinity", "Infinity")?,
            nan: text("NaN", "NaN")?,
        })
    }

    fn is_digit(&self, c: char) -> bool {
        (c as u32).checked_sub(self.zero as u32).is_some_and(|value| value < 10)
    }

    fn is_place(&self, c: char) -> bool {
        self.is_digit(c) || c == self.optional
    }

    /// Whether a character belongs to the number wherever it stands.
    fn is_active(&self, c: char) -> bool {
        self.is_place(c) || c == self.point || c == self.group
    }

    fn digits(&self, part: &str) -> usize {
        part.chars().filter(|&c| self.is_digit(c)).count()
    }

    /// The separators of a part whose characters are given from the point outwards.
    fn grouping(&self, part: impl Iterator<Item = char>) -> Grouping {
        let mut places = 0;
        let separator = |c| {
            places += usize::from(self.is_place(c));
            (c == self.group).then_some((places, c))
        };
        Grouping(part.filter_map(separator).collect())
    }
}

/// The picture for numbers of one sign.
struct Parts<'p> {
    whole: &'p str,
    prefix: &'p str,
    active: &'p str,
    suffix: &'p str,
    integer: &'p str,
    fraction: Option<&'p str>,
    exponent: Option<&'p str>,
}

impl<'p> Parts<'p> {
    fn split(whole: &'p str, symbols: &Symbols<'_>) -> Self {
        let (prefix, rest) = whole.split_at(whole.find(|c| symbols.is_active(c)).unwrap_or(0));
        let active = Some(rest.trim_end_matches(|c| !symbols.is_active(c)))
            .filter(|it| !it.is_empty())
            .unwrap_or(rest);
        let cut = |text: &'p str, at| {
            text.split_once(at).map_or((text, None), |(before, after)| (before, Some(after)))
        };
        let (mantissa, exponent) = cut(active, symbols.exponent);
        let (integer, fraction) = cut(mantissa, symbols.point);
        Self { whole, prefix, active, suffix: &rest[active.len()..], integer, fraction, exponent }
    }

    /// The code and the message of what is wrong with it, if anything.
    fn fault(&self, symbols: &Symbols<'_>) -> Option<(&'static str, &'static str)> {
        let (fraction, group) = (self.fraction.unwrap_or_default(), symbols.group);
        let [percents, per_milles] =
            [symbols.percent, symbols.per_mille].map(|sign| self.whole.matches(sign).count());
        let has_digits = |part: Option<(&str, &str)>, side: usize| {
            part.is_some_and(|it| symbols.digits([it.0, it.1][side]) > 0)
        };
        let rules = [
            (
                self.exponent.is_some_and(|it| it.is_empty() || !it.chars().all(|c| symbols.is_digit(c))),
                "D3093",
                "an exponent must be all digits",
            ),
            (
                self.exponent.is_some() && percents + per_milles > 0,
                "D3092",
                "a picture with an exponent cannot be scaled",
            ),
            (
                has_digits(fraction.rsplit_once(symbols.optional), 1),
                "D3091",
                "a fraction's optional digits must come last",
            ),
            (
                has_digits(self.integer.split_once(symbols.optional), 0),
                "D3090",
                "an integer's optional digits must come first",
            ),
            (
                self.whole.contains(&String::from_iter([group, group])),
                "D3089",
                "two grouping separators are side by side",
            ),
            (
                self.fraction.is_none() && self.integer.ends_with(group),
                "D3088",
                "the integer ends with a grouping separator",
            ),
            (
                self.integer.ends_with(group) || fraction.starts_with(group),
                "D3087",
                "a grouping separator is next to the point",
            ),
            (
                !self.active.chars().all(|c| symbols.is_active(c) || c == symbols.exponent),
                "D3086",
                "other text stands among the digits",
            ),
            (
                !self.integer.chars().chain(fraction.chars()).any(|c| symbols.is_place(c)),
                "D3085",
                "a picture needs a place for a digit",
            ),
            (percents > 0 && per_milles > 0, "D3084", "a picture cannot have both per cent and per mille"),
            (per_milles > 1, "D3083", "a picture cannot have two per mille signs"),
            (percents > 1, "D3082", "a picture cannot have two per cent signs"),
            (self.whole.matches(symbols.point).count() > 1, "D3081", "a picture cannot have two points"),
        ];
        rules.into_iter().find(|&(is_broken, ..)| is_broken).map(|(_, code, message)| (code, message))
    }

    /// The fewest digits before the point, and the fewest and the most after it.
    fn widths(&self, symbols: &Symbols<'_>) -> (usize, usize, usize) {
        let fraction = self.fraction.unwrap_or_default();
        let places = fraction.chars().filter(|&c| symbols.is_place(c)).count();
        let (before, least, most) = match (symbols.digits(self.integer), places, self.exponent) {
            (0, 0, None) => (1, 0, 0),
            (0, 0, Some(_)) => (0, 1, 1),
            (before, most, _) => (before, symbols.digits(fraction), most),
        };
        match before {
            0 if self.exponent.is_some() && self.integer.contains(symbols.optional) => (1, least, most),
            0 => (0, least.max(1), most),
            _ => (before, least, most),
        }
    }

    /// A finite number that is not negative, without the prefix and the suffix.
    fn write(&self, size: f64, symbols: &Symbols<'_>, edition: Edition) -> String {
        let (before, least, most) = self.widths(symbols);
        let scale = self.exponent.filter(|_| size > 0.0).map(|_| symbols.digits(self.integer));
        let round = if edition >= Edition::V2_3 { rounding::in_decimal } else { rounding::in_binary };
        let (digits, power) = round(size, scale, most);
        let (integer, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
        let padded = |digits: &mut dyn Iterator<Item = char>, width: usize| {
            let mut digits: Vec<_> = digits.map(|digit| in_family(digit, symbols.zero)).collect();
            digits.resize(digits.len().max(width), symbols.zero);
            digits.into_iter()
        };
        let integer = padded(&mut integer.trim_start_matches('0').chars().rev(), before);
        let integer = symbols.grouping(self.integer.chars().rev()).separate(integer, true);
        let fraction = padded(&mut fraction.trim_end_matches('0').chars(), least);
        let fraction = symbols.grouping(self.fraction.unwrap_or_default().chars()).separate(fraction, false);
        let point = (!fraction.is_empty()).then_some(symbols.point);
        let mut written: String = integer.into_iter().rev().chain(point).chain(fraction).collect();
        if let Some(exponent) = self.exponent {
            written.push(symbols.exponent);
            written.push_str(if power < 0 { symbols.minus } else { "" });
            written
                .extend(padded(&mut power.abs().to_string().chars().rev(), symbols.digits(exponent)).rev());
        }
        written
    }
}

pub fn format_number(
    number: f64,
    picture: &str,
    options: Object<'_>,
    edition: Edition,
    heap: &Heap,
) -> Result<String, Stop> {
    pay_for(picture.len() + 24, heap)?;
    let symbols = Symbols::new(options, heap)?;
    let pictures: Vec<_> =
        picture.splitn(3, symbols.between).map(|whole| Parts::split(whole, &symbols)).collect();
    let (parts, sign) = match &pictures[..] {
        [_, negative] if number < 0.0 => (negative, ""),
        [only] if number < 0.0 => (only, symbols.minus),
        [positive] | [positive, _] => (positive, ""),
        _ => {
            return Err(
                heap.raise("D3080", "a picture has two parts at most, the second for negative numbers")
            );
        }
    };
    if let Some((code, message)) = pictures.iter().find_map(|parts| parts.fault(&symbols)) {
        return Err(heap.raise(code, message));
    }
    let scales = [(symbols.percent, 100.0), (symbols.per_mille, 1000.0)];
    let digits =
        match number.abs() * scales.iter().find(|it| parts.whole.contains(it.0)).map_or(1.0, |it| it.1) {
            size if size.is_nan() => return Ok(symbols.nan.into()),
            f64::INFINITY => symbols.infinity.into(),
            size => parts.write(size, &symbols, edition),
        };
    Ok([sign, parts.prefix, &digits, parts.suffix].concat())
}
