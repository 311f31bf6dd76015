//! What the content of a cell means, however it was coded.

use super::Moment;

/// What tools write for a missing value, in any letter case.
const GAPS: [&str; 10] = ["", "NA", "NaN", "null", "None", "N/A", "#N/A", "<NA>", "-NaN", r"\N"];

/// What may stand between thousands, besides a point or a comma.
const GROUP_MARKS: [&str; 6] = [" ", "'", "\u{a0}", "\u{202f}", "\u{2009}", "\u{2019}"];

pub(crate) fn is_gap(content: &[u8]) -> bool {
    GAPS.iter().any(|gap| content.eq_ignore_ascii_case(gap.as_bytes()))
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value {
    Gap,
    /// A number as Rust spells it: with a point, an ASCII sign, and no groups.
    Number(String),
    Hexadecimal(u64),
    Time(Moment),
    /// `1,234` or `01/02/2003`, in a column that does not show how to read it.
    Ambiguous,
    Text,
}

/// What the cells of a column show about how those that are ambiguous are meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Conventions {
    pub(crate) has_decimal_comma: Option<bool>,
    pub(crate) is_day_first: Option<bool>,
    /// Whether cells have shown both kinds of decimal point, or both orders of day and month.
    mixes_points: bool,
    mixes_orders: bool,
    /// Whether a date has shown that one such as `24-01-15` does not start with its year.
    is_year_last: bool,
}

impl Conventions {
    /// Reads a cell's content, and learns from it if it can be read in only one way.
    pub(crate) fn read(&mut self, content: &[u8]) -> Value {
        let content = content.trim_ascii();
        if is_gap(content) {
            return Value::Gap;
        }
        if let Some(digits) = content.strip_prefix(b"0x").or(content.strip_prefix(b"0X")) {
            return hexadecimal(digits).map_or(Value::Text, Value::Hexadecimal);
        }
        self.number(content).or_else(|| self.time(content)).unwrap_or(Value::Text)
    }

    /// What one cell's content shows by itself.
    pub(super) fn shown_by(content: &[u8]) -> Self {
        let mut conventions = Self::default();
        conventions.read(content);
        conventions
    }

    fn number(&mut self, content: &[u8]) -> Option<Value> {
        let text = str::from_utf8(content).ok()?;
        let with_point = plain_number(text, '.', ",");
        if !text.contains([',', '.']) {
            return with_point.map(Value::Number);
        }
        let with_comma = plain_number(text, ',', ".");
        let has_comma = match (&with_point, &with_comma, self.has_decimal_comma) {
            // Several points make an address or a version more often than a number.
            (None, Some(_), None | Some(false)) if !text.contains(',') => return None,
            (Some(_), Some(_), _) if self.mixes_points => return Some(Value::Ambiguous),
            (Some(_), Some(_), None) if text.contains(',') => return Some(Value::Ambiguous),
            (Some(_), Some(_), known) => known == Some(true),
            (None, None, _) => return None,
            (_, with_comma, _) => {
                let shown = with_comma.is_some();
                self.mixes_points |= *self.has_decimal_comma.get_or_insert(shown) != shown;
                shown
            }
        };
        if has_comma { with_comma } else { with_point }.map(Value::Number)
    }

    fn time(&mut self, content: &[u8]) -> Option<Value> {
        let usual = Moment::read(content, false);
        // Only a date that starts with one or two digits may have either order.
        let digits = content.iter().take_while(|byte| byte.is_ascii_digit()).count();
        let swapped = if (1..=2).contains(&digits) { Moment::read(content, true) } else { usual };
        let is_day_first = Moment::is_day_first(content);
        let moment = match (usual, swapped, self.is_day_first) {
            _ if usual == swapped => usual,
            (Some(_), Some(_), known) if known.is_none() || self.mixes_orders => {
                return Some(Value::Ambiguous);
            }
            (Some(_), Some(_), Some(known)) if known == is_day_first => usual,
            (Some(_), Some(_), _) => swapped,
            _ => {
                let shown = is_day_first == usual.is_some();
                self.mixes_orders |= *self.is_day_first.get_or_insert(shown) != shown;
                usual.or(swapped)
            }
        }?;
        if !self.is_year_last && may_start_with_year(content) {
            return Some(Value::Ambiguous);
        }
        self.is_year_last |= (1..=2).contains(&digits) && content.get(digits) == Some(&b'-');
        Some(Value::Time(moment))
    }
}

/// Whether a date may be one of ISO 8601 without its century, as in `24-01-15`.
fn may_start_with_year(date: &[u8]) -> bool {
    let [_, _, b'-', m0, m1, b'-', d0, d1, ref rest @ ..] = *date else { return false };
    (*b"01"..=*b"12").contains(&[m0, m1])
        && (*b"01"..=*b"31").contains(&[d0, d1])
        && !rest.first().is_some_and(u8::is_ascii_digit)
}

impl Value {
    /// Reads a cell's content without regard to its column.
    pub(crate) fn of(content: &[u8]) -> Self {
        Conventions::default().read(content)
    }

    /// The value of bare hexadecimal digits.
    pub(crate) fn hexadecimal(content: &[u8]) -> Option<u64> {
        hexadecimal(content.trim_ascii())
    }
}

fn hexadecimal(digits: &[u8]) -> Option<u64> {
    let digits = str::from_utf8(digits).ok().filter(|digits| !digits.starts_with('+'))?;
    u64::from_str_radix(digits, 16).ok()
}

/// A number in Rust's spelling, if it has this decimal `point`, and `group` between any thousands.
fn plain_number(text: &str, point: char, group: &str) -> Option<String> {
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => text.strip_prefix('+').map_or(("", text), |rest| ("+", rest)),
    };
    if ["inf", "infinity"].iter().any(|word| text.eq_ignore_ascii_case(word)) {
        return Some([sign, text].concat());
    }
    let (digits, power) = text.split_at(text.find(['e', 'E', 'd', 'D']).unwrap_or(text.len()));
    let (whole, fraction) = digits.split_once(point).unwrap_or((digits, ""));
    let are_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if !are_digits(fraction) || whole.len() + fraction.len() == 0 {
        return None;
    }
    let mut plain = String::with_capacity(text.len() + 1) + sign;
    if are_digits(whole) {
        plain += whole;
    } else {
        let mark = [group].into_iter().chain(GROUP_MARKS).find(|mark| whole.contains(mark))?;
        for (place, part) in whole.split(mark).enumerate() {
            let is_first = place == 0 && (1..=3).contains(&part.len()) && !part.starts_with('0');
            if !are_digits(part) || !(is_first || (place > 0 && part.len() == 3)) {
                return None;
            }
            plain += part;
        }
    }
    if digits.len() > whole.len() {
        plain = plain + "." + fraction;
    }
    if let Some(value) = power.get(1..) {
        let unsigned = value.strip_prefix(['+', '-']).unwrap_or(value);
        // Fortran's `D` always has a sign after it, and `1d5` is no number.
        let is_fortran = power.starts_with(['d', 'D']);
        if unsigned.is_empty() || !are_digits(unsigned) || (is_fortran && unsigned == value) {
            return None;
        }
        plain = plain + if is_fortran { "e" } else { &power[..1] } + value;
    }
    Some(plain)
}
