//! `format/table.md`: the forms of a column's cells, and their notations.

use super::Seen;
use super::fields::Bytes;

pub struct Form {
    prefix: Vec<u8>,
    k: u64,
    width: usize,
    notation: Option<Notation>,
    suffix: Vec<u8>,
}

enum Notation {
    Decimal(Decimal),
    Hexadecimal(u8),
    /// Each step's field, width and string.
    Time(Vec<(u8, usize, Vec<u8>)>),
}

impl Form {
    pub fn read(input: &mut Bytes, notation: u8) -> Self {
        let field = input.varint();
        let (prefix, k) = (input.take((field / 4) as usize).to_vec(), field % 4);
        let width = if k > 1 { input.byte().into() } else { 0 };
        let notation = (k > 0).then(|| match notation {
            1 => Notation::Decimal(Decimal::read(input)),
            2 => Notation::Hexadecimal(
                Some(input.byte()).filter(|byte| (2..34).contains(byte)).unwrap(),
            ),
            _ => Notation::Time(steps(input)),
        });
        let suffix = if k > 0 { input.string().to_vec() } else { Vec::new() };
        Self { prefix, k, width, notation, suffix }
    }

    pub fn has_value(&self) -> bool {
        self.k > 0
    }

    pub fn cell(&self, word: u64, exponent: impl FnOnce() -> i16, seen: &mut Seen) -> Vec<u8> {
        let Some(notation) = &self.notation else { return self.prefix.clone() };
        seen.note(format!("form with k {}", self.k));
        let exponent = i32::from(exponent());
        let value = match *notation {
            Notation::Decimal(ref decimal) => decimal.spell(word, exponent, seen),
            Notation::Hexadecimal(byte) => {
                seen.note(format!("hexadecimal in case {}", byte % 2));
                let lower = format!("{word:00$x}", usize::from(byte / 2));
                if byte % 2 == 1 { lower.to_uppercase() } else { lower }.into()
            }
            Notation::Time(ref steps) => time(steps, word as i64, exponent, seen),
        };
        let spaces = vec![b' '; self.width.saturating_sub(value.len())];
        let [first, second] = if self.k == 2 { [spaces, value] } else { [value, spaces] };
        [&self.prefix[..], &first, &second, &self.suffix].concat()
    }
}

struct Decimal {
    flags: u8,
    decimals: usize,
    letter: u8,
    fill: usize,
    point: u8,
    groups: u8,
}

impl Decimal {
    fn read(input: &mut Bytes) -> Self {
        let (flags, decimals) = (input.byte(), input.byte().into());
        let p = flags >> 4 & 7;
        let letter = if p > 0 { input.byte() } else { 0 };
        let [fill, point, groups] =
            if flags >= 0x80 { [(); 3].map(|()| input.byte()) } else { [1, b'.', 0] };
        assert!(p <= 4 && decimals <= 40 && fill <= 24 && (p == 0 || (fill, groups) == (1, 0)));
        Self { flags, decimals, letter, fill: fill.into(), point, groups }
    }

    fn spell(&self, word: u64, exponent: i32, seen: &mut Seen) -> Vec<u8> {
        let (sign, p) = (self.flags & 3, usize::from(self.flags >> 4 & 7));
        seen.note(format!("decimal with sign {sign}"));
        let value = if sign < 2 { i128::from(word as i64) } else { word.into() };
        let mut text = match sign {
            _ if value < 0 || sign == 3 => b"-".to_vec(),
            1 => b"+".to_vec(),
            _ => Vec::new(),
        };
        let digits = value.unsigned_abs().to_string();
        let scale = match p {
            _ if word == 0 => 0,
            0 => Some(-exponent).filter(|scale| (0..=64).contains(scale)).unwrap() as usize,
            _ => digits.len() - usize::from(self.flags & 8 == 0),
        };
        let digits = format!("{digits:0>scale$}");
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let whole = format!("{:0>1$}", whole.trim_start_matches('0'), self.fill);
        for (place, digit) in whole.bytes().enumerate() {
            if self.groups != 0 && place > 0 && (whole.len() - place).is_multiple_of(3) {
                seen.note("decimal with groups");
                text.push(self.groups);
            }
            text.push(digit);
        }
        let fraction = format!("{:0<1$}", fraction.trim_end_matches('0'), self.decimals);
        text.extend((!fraction.is_empty()).then_some(self.point));
        text.extend(fraction.bytes());
        if p > 0 {
            seen.note(format!("power with bits {}", self.flags >> 2 & 3));
            let power = if word == 0 { 0 } else { exponent + scale as i32 };
            let sign = if power < 0 { "-" } else { ["", "+"][usize::from(self.flags >> 2 & 1)] };
            text.push(self.letter);
            text.extend(format!("{sign}{:0p$}", power.abs()).bytes());
        }
        text
    }
}

fn steps(input: &mut Bytes) -> Vec<(u8, usize, Vec<u8>)> {
    let mut steps: Vec<(u8, usize, Vec<u8>)> = Vec::new();
    for _ in 0..input.varint_up_to(8) {
        let (byte, string) = (input.byte(), input.string());
        let (field, width) = (byte & 15, usize::from(byte >> 4));
        let is_possible = matches!((field, width), (0..=7, 1..=4) | (8, 1..=9) | (9 | 10, 0 | 1));
        assert!(is_possible && string.len() <= 8 && steps.iter().all(|step| step.0 != field));
        steps.push((field, width, string.to_vec()));
    }
    steps
}

fn time(steps: &[(u8, usize, Vec<u8>)], word: i64, exponent: i32, seen: &mut Seen) -> Vec<u8> {
    assert!((-9..=0).contains(&exponent), "the exponent of a time");
    let unit = 10_i64.pow(-exponent as u32);
    let fraction = format!("{:01$}", word.rem_euclid(unit), -exponent as usize);
    let seconds = word.div_euclid(unit);
    let ([year, month, day], clock) =
        (date(seconds.div_euclid(86_400)), seconds.rem_euclid(86_400));
    let hour = clock / 3600;
    let numbers =
        [year, month, day, hour, clock / 60 % 60, clock % 60, year % 100, (hour + 11) % 12 + 1];
    let name = &"JanFebMarAprMayJunJulAugSepOctNovDec"[3 * month as usize - 3..][..3];
    let mut text = Vec::new();
    for &(field, width, ref string) in steps {
        seen.note(format!("time field {field}"));
        let part = match field {
            0..=7 => format!("{:0width$}", numbers[usize::from(field)]),
            8 => fraction[..-exponent as usize][..width].to_owned(),
            9 if width == 0 => name.to_owned(),
            9 => name.to_uppercase(),
            _ => [["AM", "PM"], ["am", "pm"]][width][hour as usize / 12].to_owned(),
        };
        text.extend(part.bytes().chain(string.iter().copied()));
    }
    text
}

/// The year, month and day that lie so many days after 1970 began.
fn date(days: i64) -> [i64; 3] {
    // Every 400 years have 146,097 days, and one such span starts 10,957 days after 1970.
    let (mut year, mut day) =
        (2000 + 400 * (days - 10_957).div_euclid(146_097), (days - 10_957).rem_euclid(146_097));
    let leap = |year: i64| i64::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0));
    while day >= 365 + leap(year) {
        (day, year) = (day - 365 - leap(year), year + 1);
    }
    assert!((0..=9999).contains(&year), "the year is {year}");
    let (lengths, mut month) = ([31, 28 + leap(year), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31], 0);
    while day >= lengths[month] {
        (day, month) = (day - lengths[month], month + 1);
    }
    [year, month as i64 + 1, day + 1]
}
