//! `format/text.md`: forms, and the spelling of a cell.

use super::Seen;
use super::fields::Bytes;

const PLUS: u8 = 1 << 3;
const UNICODE_MINUS: u8 = 1 << 4;
const UNSIGNED: u8 = 1 << 5;
const PADDING_AFTER: u8 = 1 << 6;
const ENDS_ROW: u8 = 1 << 7;

pub struct Form {
    flags: u8,
    fill: usize,
    width: usize,
    suffix: Vec<u8>,
}

impl Form {
    pub fn read(input: &mut Bytes) -> Self {
        let (flags, fill, width) = (input.byte(), input.byte().into(), input.byte().into());
        Self { flags, fill, width, suffix: input.string().to_vec() }
    }

    fn has(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    fn notation(&self) -> u8 {
        self.flags & 7
    }

    pub fn is_gap(&self) -> bool {
        self.notation() == 0
    }

    pub fn ends_row(&self) -> bool {
        self.has(ENDS_ROW)
    }

    pub fn value(&self, word: u64) -> i128 {
        if self.has(UNSIGNED) { word.into() } else { (word as i64).into() }
    }

    /// The text of a cell, which has a value unless it is a gap.
    pub fn cell(&self, value: Option<i128>, seen: &mut Seen) -> Vec<u8> {
        seen.note(format!("notation {}", self.notation()));
        seen.note_if(value > Some(i64::MAX.into()), "unsigned value");
        let number = match value {
            Some(value) if self.notation() > 1 => self.spell(value, seen),
            _ => String::new(),
        };
        let padding = " ".repeat(self.width.saturating_sub(number.len()));
        let after = self.has(PADDING_AFTER);
        seen.note_if(!padding.is_empty(), if after { "padding after" } else { "padding before" });
        let padded = if after { number + &padding } else { padding + &number };
        [padded.as_bytes(), &self.suffix].concat()
    }

    fn spell(&self, value: i128, seen: &mut Seen) -> String {
        let sign = match value {
            ..0 if self.has(UNICODE_MINUS) => "\u{2212}",
            ..0 => "-",
            _ if self.has(PLUS) => "+",
            _ => "",
        };
        seen.note_if(!sign.is_empty(), &format!("sign {sign}"));
        let d = value.unsigned_abs().to_string();
        let e = d.len() - 1;
        let digits = match self.notation() {
            2 => {
                let zeros = self.fill.saturating_sub(sign.len() + d.len());
                seen.note_if(zeros > 0, "leading zeros");
                "0".repeat(zeros) + &d
            }
            3 => grouped(&d),
            4 => format!("{}e+{e:02}", self.mantissa(&d)),
            5 => format!("{}E+{e:02}", self.mantissa(&d)),
            6 => format!("{}e{e}", self.mantissa(&d)),
            _ => format!("{}E{e}", self.mantissa(&d)),
        };
        format!("{sign}{digits}")
    }

    fn mantissa(&self, d: &str) -> String {
        let (first, rest) = d.split_at(1);
        let rest = format!("{:0<1$}", rest.trim_end_matches('0'), self.fill);
        if rest.is_empty() { first.to_owned() } else { format!("{first}.{rest}") }
    }
}

fn grouped(d: &str) -> String {
    match d.len() {
        ..=3 => d.to_owned(),
        length => format!("{},{}", grouped(&d[..length - 3]), &d[length - 3..]),
    }
}
