//! The picture strings of XPath, which say how numbers and dates are written.

mod calendar;
mod date;
mod decimal;
mod integer;
mod read_date;
mod rounding;
mod words;

use jsonglot_value::{Heap, Number, Stop};

pub use date::{DatePicture, ISO, offset_minutes};
pub use decimal::format_number;
pub use integer::IntegerPicture;
pub use read_date::read_iso;

/// An estimate of the steps and the memory that a picture takes, for each byte of the picture or of its output.
const COST: usize = 32;

fn pay_for(len: usize, heap: &Heap) -> Result<(), Stop> {
    let cost = len.saturating_mul(COST);
    heap.afford(cost).and_then(|()| heap.charge(cost))
}

/// The digits of a whole number that is not negative, without an exponent.
fn whole_digits(number: f64) -> String {
    let shortest = Number::Float(number).to_string();
    match shortest.split_once("e+").and_then(|(digits, power)| Some((digits, power.parse::<usize>().ok()?))) {
        Some((digits, power)) => format!("{:0<1$}", digits.replace('.', ""), power + 1),
        None => shortest,
    }
}

/// The separators among digits from the right, each with how many digits are to its right.
struct Grouping(Vec<(usize, char)>);

impl Grouping {
    /// The interval and the separator, if the separators are all the same and evenly spaced. They then repeat to the
    /// left without end.
    fn regular(&self) -> Option<(usize, char)> {
        let &(interval, separator) = self.0.first().filter(|(interval, _)| *interval > 0)?;
        let is_even = (1..).zip(&self.0).all(|(nth, &it)| it == (interval.saturating_mul(nth), separator));
        is_even.then_some((interval, separator))
    }

    /// Digits with the separators among them, all from the right.
    fn separate(&self, digits: impl Iterator<Item = char>, repeats: bool) -> Vec<char> {
        let (regular, mut separators) = (self.regular().filter(|_| repeats), self.0.iter().peekable());
        let mut separated = Vec::new();
        for (place, digit) in digits.enumerate() {
            match regular {
                Some((interval, separator)) => {
                    separated.extend((place > 0 && place % interval == 0).then_some(separator))
                }
                None => separated
                    .extend(std::iter::from_fn(|| separators.next_if(|it| it.0 == place)).map(|it| it.1)),
            }
            separated.push(digit);
        }
        separated
    }
}

/// An ASCII digit as that of the family that starts at `zero`.
fn in_family(digit: char, zero: char) -> char {
    digit.to_digit(10).and_then(|digit| char::from_u32(zero as u32 + digit)).unwrap_or(digit)
}
