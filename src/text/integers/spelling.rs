//! The ways to write one number.

/// How the magnitude of a number is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Notation {
    /// There is no value. Whatever marks the gap is in the suffix.
    Gap,
    /// No other notation fits, so the number's text is in the suffix.
    Verbatim,
    /// `1234`
    #[default]
    Decimal,
    /// `1,234`
    Grouped,
    /// `1.234e+03`, as C prints it.
    Scientific,
    /// `1.234E+03`
    ScientificUpper,
    /// `1.234e3`
    Short,
    /// `1.234E3`
    ShortUpper,
}

impl Notation {
    /// Every notation, in the order of their numbers in the format.
    pub(super) const ALL: [Self; 8] = [
        Self::Gap,
        Self::Verbatim,
        Self::Decimal,
        Self::Grouped,
        Self::Scientific,
        Self::ScientificUpper,
        Self::Short,
        Self::ShortUpper,
    ];
}

/// How a value is written. The default is the plain way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Spelling {
    pub(crate) notation: Notation,
    /// Whether values from zero up have a `+`.
    pub(crate) plus: bool,
    /// Whether negative values have U+2212 rather than a hyphen.
    pub(crate) unicode_minus: bool,
    /// Whether a word with its top bit set is a large value rather than a negative one.
    pub(crate) unsigned: bool,
    /// What zeros fill up to: the length of a decimal with its sign, or the digits after a point.
    pub(crate) fill: u8,
}

impl Spelling {
    pub(crate) const UNICODE_MINUS: &[u8] = "\u{2212}".as_bytes();

    /// The value that a word stands for.
    #[inline(always)]
    pub(crate) fn value(self, word: u64) -> i128 {
        if self.unsigned { word.into() } else { word.cast_signed().into() }
    }

    /// Appends the number that `word` stands for.
    pub(crate) fn print(self, word: u64, text: &mut Vec<u8>) {
        let value = self.value(word);
        let sign: &[u8] = match (self.notation, value < 0) {
            (Notation::Gap | Notation::Verbatim, _) => return,
            (_, true) if self.unicode_minus => Self::UNICODE_MINUS,
            (_, true) => b"-",
            (_, false) if self.plus => b"+",
            (_, false) => b"",
        };
        text.extend_from_slice(sign);

        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(value.unsigned_abs() as u64).as_bytes();
        let fill = usize::from(self.fill);
        match self.notation {
            Notation::Gap | Notation::Verbatim => {}
            Notation::Decimal => {
                text.resize(text.len() + fill.saturating_sub(sign.len() + digits.len()), b'0');
                text.extend_from_slice(digits);
            }
            Notation::Grouped => {
                for group in digits.rchunks(3).rev() {
                    text.extend_from_slice(group);
                    text.push(b',');
                }
                text.pop();
            }
            Notation::Scientific => scientific(digits, fill, b"e+", 2, text),
            Notation::ScientificUpper => scientific(digits, fill, b"E+", 2, text),
            Notation::Short => scientific(digits, fill, b"e", 1, text),
            Notation::ShortUpper => scientific(digits, fill, b"E", 1, text),
        }
    }
}

fn scientific(digits: &[u8], fill: usize, mark: &[u8], exponent_digits: usize, text: &mut Vec<u8>) {
    let significant = digits.iter().rposition(|&digit| digit != b'0').unwrap_or(0);
    text.push(digits[0]);
    if significant.max(fill) > 0 {
        text.push(b'.');
        text.extend_from_slice(&digits[1..=significant]);
        text.resize(text.len() + fill.saturating_sub(significant), b'0');
    }
    text.extend_from_slice(mark);
    let exponent = digits.len() as u8 - 1;
    if exponent >= 10 || exponent_digits == 2 {
        text.push(b'0' + exponent / 10);
    }
    text.push(b'0' + exponent % 10);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_notation_prints_its_example() {
        let plain = Spelling::default();
        let written = |notation, fill| Spelling { notation, fill, ..plain };
        for (spelling, value, expected) in [
            (plain, -12_i64, "-12"),
            (Spelling { unsigned: true, ..plain }, -1, "18446744073709551615"),
            (Spelling { plus: true, fill: 4, ..plain }, 7, "+007"),
            (Spelling { unicode_minus: true, ..plain }, -7, "\u{2212}7"),
            (written(Notation::Grouped, 0), -1_234_567, "-1,234,567"),
            (written(Notation::Scientific, 3), 0, "0.000e+00"),
            (written(Notation::ScientificUpper, 1), 12_340, "1.234E+04"),
            (written(Notation::Short, 0), 50_000_000_000, "5e10"),
            (written(Notation::ShortUpper, 1), 500, "5.0E2"),
            (written(Notation::Verbatim, 0), -5, ""),
        ] {
            let mut text = Vec::new();
            spelling.print(value.cast_unsigned(), &mut text);
            assert_eq!(text, expected.as_bytes());
        }
    }
}
