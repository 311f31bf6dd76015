//! The rule: a column holds numbers or times only if all its cells have one and the same reading.
//!
//! Each cell gives some [`Signs`], such as the readings that it does not have. A survey is their union,
//! so it does not matter in what parts the cells come.

use std::sync::Arc;

use super::{Heading, Part};
use crate::NumberType;
use crate::text::decode;
use crate::text::value::{Numeral, Order, Point, Stamp, is_gap};

/// One way to read a column's cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Numbers(Point),
    Times(Order),
    Strings,
}

/// The readings, in the order of their bits.
const READINGS: [Meaning; 5] = [
    Meaning::Numbers(Point::Dot),
    Meaning::Numbers(Point::Comma),
    Meaning::Times(Order::Year),
    Meaning::Times(Order::Day),
    Meaning::Times(Order::Month),
];

/// The pairs of those in which one cell may have two values.
const RIVALS: [[usize; 2]; 4] = [[0, 1], [2, 3], [2, 4], [3, 4]];

/// A set of facts about a cell. Some have several bits: one for each reading, pair of rivals, or point.
type Signs = u32;

/// It is a value, but not in this reading.
const LACKS: Signs = 1;
const NO_NUMBER: Signs = 0b00011;
const NO_TIME: Signs = 0b11100;
/// Its values in these rivals differ.
const DIFFERS: Signs = 1 << 5;
/// With this point, it is not spelt as an integer.
const FRACTION: Signs = 1 << 9;
/// With this point, it is not spelt as programs spell numbers.
const LOCAL: Signs = 1 << 11;
const PAST_I64: Signs = 1 << 13;
const COMMA: Signs = 1 << 14;
const NO_DOT: Signs = 1 << 15;
/// It is no gap, and has no reading.
const WORD: Signs = 1 << 16;
/// Three kinds of time that do not mix.
const TIME_OF_DAY: Signs = 1 << 17;
const WITHOUT_ZONE: Signs = 1 << 18;
const WITH_ZONE: Signs = 1 << 19;
/// It needs this unit: seconds, and then three finer ones.
const UNIT: Signs = 1 << 20;

/// The cell that first gave a sign.
#[derive(Clone, Debug)]
pub(crate) struct Witness {
    pub(crate) line: u64,
    pub(crate) content: Arc<[u8]>,
}

/// Why a column that is mostly values has no reading.
pub(crate) enum Refusal<'a> {
    /// The cell is no number, or no time.
    Word(&'a Witness, Meaning),
    /// The cell lacks the reading of those above it.
    Unlike(&'a Witness),
    /// The cell has two values, and no other cell rules one out.
    Ambiguous(&'a Witness),
}

#[derive(Clone, Default)]
pub(crate) struct Survey {
    pub(crate) rows: u64,
    pub(crate) gaps: u64,
    words: u64,
    /// The bytes of all cells, and the most characters in one.
    pub(crate) bytes: u64,
    pub(crate) longest: usize,
    signs: Signs,
    /// In the order of the cells, each with the signs that it was the first to give.
    witnesses: Vec<(Signs, Witness)>,
}

impl Survey {
    /// With `for_text`, it stops at the first cell that is no number, as all are then left as they are.
    pub(super) fn of(part: &Part, for_text: bool) -> Self {
        let mut survey = Self { rows: part.rows() as u64, ..Self::default() };
        for (index, (content, line)) in part.cells.iter().enumerate() {
            let rows = part.times.as_ref().map_or(1, |times| times.samples[index].rows.into());
            let bare = content.trim_ascii();
            let mut signs = signs_of(bare);
            // A number loses the padding within its quotes too.
            signs |= when(bare.len() < content.len() && signs & NO_TIME == NO_TIME, LOCAL * 0b11);
            survey.gaps += rows * u64::from(signs == 0);
            survey.words += rows * u64::from(signs == WORD);
            survey.bytes += rows * content.len() as u64;
            if content.len() > survey.longest {
                survey.longest = survey.longest.max(decode(content).chars().count());
            }
            if signs & !survey.signs != 0 {
                survey.note(signs, Witness { line, content: content.into() });
                if for_text && (signs == WORD || survey.signs & NO_NUMBER == NO_NUMBER) {
                    break;
                }
            }
        }
        survey
    }

    fn note(&mut self, signs: Signs, witness: Witness) {
        if signs & !self.signs != 0 {
            self.witnesses.push((signs & !self.signs, witness));
            self.signs |= signs;
        }
    }

    /// Adds the survey of the next part, whose first line has this number.
    pub(crate) fn append(&mut self, next: &Self, first_line: u64) {
        (self.rows, self.gaps) = (self.rows + next.rows, self.gaps + next.gaps);
        (self.words, self.bytes) = (self.words + next.words, self.bytes + next.bytes);
        self.longest = self.longest.max(next.longest);
        for (signs, Witness { line, content }) in next.witnesses.iter().cloned() {
            self.note(signs, Witness { line: first_line + line, content });
        }
    }

    fn has(&self, signs: Signs) -> bool {
        self.signs & signs != 0
    }

    /// The last cell that was the first to give one of some signs.
    fn witness(&self, signs: Signs) -> Option<&Witness> {
        self.witnesses.iter().rfind(|(first, _)| first & signs != 0).map(|(_, witness)| witness)
    }

    /// The one reading of all the cells; or `Strings` if most have none.
    pub(crate) fn meaning(&self, heading: &Heading) -> Result<Meaning, Refusal<'_>> {
        if 2 * self.words > self.rows - self.gaps {
            return Ok(Meaning::Strings);
        }
        let reading = self.reading(heading);
        match (self.witness(WORD), &reading) {
            (Some(word), Ok(reading)) => Err(Refusal::Word(word, *reading)),
            _ => reading,
        }
    }

    /// The one reading of all the cells but the words.
    pub(crate) fn reading(&self, heading: &Heading) -> Result<Meaning, Refusal<'_>> {
        let mut left = !self.signs & (NO_NUMBER | NO_TIME);
        let kinds = TIME_OF_DAY | WITHOUT_ZONE | WITH_ZONE;
        let unlike = match (left, (self.signs & kinds).count_ones()) {
            (0, _) => self.witness(NO_NUMBER | NO_TIME),
            (_, 2..) => self.witness(kinds),
            _ => None,
        };
        if let Some(witness) = unlike {
            return Err(Refusal::Unlike(witness));
        }
        match left & NO_NUMBER {
            // `1.234.567` may be a version, and `45-03-12` any code. Only rivals are ruled out by those.
            0b10 if !self.has(COMMA) => return Ok(Meaning::Strings),
            0 if left == LACKS << 2 => return Ok(Meaning::Strings),
            0b11 => left = self.usual_points(heading),
            _ => {}
        }
        for (pair, rivals) in RIVALS.iter().enumerate() {
            let witness = self.witness(DIFFERS << pair);
            if let Some(witness) = witness.filter(|_| rivals.iter().all(|at| left >> at & 1 == 1)) {
                return Err(Refusal::Ambiguous(witness));
            }
        }
        Ok(READINGS[left.trailing_zeros() as usize])
    }

    /// The bits of the points that may be meant where all cells are like `1,234`, `1.234` or `999`.
    fn usual_points(&self, heading: &Heading) -> Signs {
        let has_semicolons = heading.syntax().delimiter == b';';
        match heading.point {
            Some(Point::Dot) => 0b01,
            _ if self.has(COMMA) && has_semicolons => 0b10,
            Some(Point::Comma) => 0b11,
            // With semicolons, `1.234` beside `999` is how a spreadsheet groups thousands.
            None if self.has(COMMA) || (has_semicolons && self.has(NO_DOT)) => 0b11,
            None => 0b01,
        }
    }

    /// Whether some cell has different values in two meanings.
    pub(crate) fn tells_apart(&self, a: Meaning, b: Meaning) -> bool {
        let is_pair =
            |rivals: &[usize; 2]| [[a, b], [b, a]].contains(&rivals.map(|at| READINGS[at]));
        RIVALS.iter().position(is_pair).map_or(a != b, |pair| self.has(DIFFERS << pair))
    }

    /// Whether some cell is written anew in text that has this meaning.
    pub(crate) fn respells(&self, meaning: Meaning) -> bool {
        matches!(meaning, Meaning::Numbers(point) if self.has(LOCAL << point as u8))
    }

    /// Whether the cells so far stay as they are in text, whatever comes after them.
    pub(crate) fn is_plain(&self) -> bool {
        let is_open =
            |point: Point| self.has(LOCAL << point as u8) && !self.has(LACKS << point as u8);
        self.has(WORD) || !Point::ALL.into_iter().any(is_open)
    }

    /// The type that holds its values in a meaning.
    pub(crate) fn number_type(&self, meaning: Meaning) -> Option<NumberType> {
        match meaning {
            Meaning::Strings => None,
            Meaning::Numbers(point) if self.has(FRACTION << point as u8) => Some(NumberType::F64),
            Meaning::Numbers(_) if self.has(PAST_I64) => Some(NumberType::U64),
            Meaning::Numbers(_) => Some(NumberType::I64),
            Meaning::Times(_) => {
                let kind = if self.has(TIME_OF_DAY) { "timedelta64" } else { "datetime64" };
                format!("{kind}[{}]", self.time_unit().0).parse().ok()
            }
        }
    }

    /// The coarsest unit that holds its times: NumPy's name for it, and its nanoseconds.
    pub(crate) fn time_unit(&self) -> (&'static str, i64) {
        let units = [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1000), ("ns", 1)];
        let finest = (0..units.len()).rfind(|&unit| self.has(UNIT << unit));
        finest.map_or(("D", 86_400_000_000_000), |unit| units[unit])
    }
}

/// The signs of a cell. A gap has none.
#[inline]
fn signs_of(content: &[u8]) -> Signs {
    // Most cells are digits, with at most a minus and a dot that cannot group thousands.
    let unsigned = content.strip_prefix(b"-").unwrap_or(content);
    let whole = unsigned.iter().take_while(|byte| byte.is_ascii_digit()).count();
    match &unsigned[whole..] {
        [] if (1..=18).contains(&whole) => NO_TIME | NO_DOT,
        [b'.', fraction @ ..] if whole > 0 && fraction.iter().all(u8::is_ascii_digit) => {
            let may_group = fraction.len() == 3 && whole <= 3 && unsigned[0] != b'0';
            NO_TIME | FRACTION | if may_group { DIFFERS | LOCAL << 1 } else { LACKS << 1 }
        }
        _ if is_gap(content) => 0,
        _ => signs_of_number(content).or_else(|| signs_of_time(content)).unwrap_or(WORD),
    }
}

fn signs_of_number(content: &[u8]) -> Option<Signs> {
    let numerals = Point::ALL.map(|point| Numeral::parse(content, point));
    numerals.iter().find(|numeral| numeral.is_some())?;
    let (has_comma, has_dot) = (content.contains(&b','), content.contains(&b'.'));
    let mut signs = NO_TIME | when(has_comma, COMMA) | when(!has_dot, NO_DOT);
    signs |= when(numerals.iter().all(Option::is_some) && (has_comma || has_dot), DIFFERS);
    for (point, numeral) in numerals.into_iter().enumerate() {
        let Some(numeral) = numeral else {
            signs |= LACKS << point;
            continue;
        };
        let is_local = has_comma || numeral.sign.len() > 1 || !numeral.mark.is_empty();
        signs |= when(is_local, LOCAL << point) | when(!numeral.is_integer(), FRACTION << point);
        signs |=
            when(numeral.is_integer() && numeral.whole_value() > Some(i64::MAX.into()), PAST_I64);
    }
    Some(signs)
}

fn signs_of_time(content: &[u8]) -> Option<Signs> {
    let stamp = Stamp::parse(content)?;
    let signs = NO_NUMBER | when(stamp.has_clock, UNIT << stamp.decimals.div_ceil(3));
    let Some(days) = stamp.days else { return Some(signs | TIME_OF_DAY) };
    let lacks = (0..3).map(|order| when(days[order].is_none(), LACKS << (2 + order)));
    let differs = (1..RIVALS.len()).map(|pair| {
        let [a, b] = RIVALS[pair].map(|reading| days[reading - 2]);
        when(a != b, DIFFERS << pair)
    });
    let kind = if stamp.has_zone { WITH_ZONE } else { WITHOUT_ZONE };
    Some(lacks.chain(differs).fold(signs | kind, |all, more| all | more))
}

fn when(holds: bool, signs: Signs) -> Signs {
    if holds { signs } else { 0 }
}
