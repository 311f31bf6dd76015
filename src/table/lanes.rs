//! A table's values as lanes: streams that each have a type of their own.

use super::plan::{MAX_LANES, Plan};
use super::wire::{Reader, put_number, put_stream};
use super::{Layout, Table};
use crate::chunk::{self, Description, Fault};
use crate::{Integer, IntegerType, Options};

/// The bit of a lane's first byte that marks it as relative. The bits below it give its type.
const RELATIVE: u8 = 8;

/// Evaluates `$body` with `$T` as the type numbered `$number`.
macro_rules! with_type {
    ($number:expr, $T:ident => $body:expr) => {
        with_type!($number, $T => $body; 0 u8, 1 u16, 2 u32, 3 u64, 4 i8, 5 i16, 6 i32, _ i64)
    };
    ($number:expr, $T:ident => $body:expr; $($case:tt $type:ty),*) => {
        match $number {
            $($case => {
                type $T = $type;
                $body
            })*
        }
    };
}

/// Appends the lanes of a table that has values.
pub(super) fn write(table: &Table, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
    let plan = Plan::new(table, options.transform.forced().is_none());
    let has_unsigned = table.layout.has_unsigned();
    put_number(plan.relative.len() as u64, body);
    if let [false] = plan.relative[..] {
        let options = Options { row_length: plan.row_length, ..options.clone() };
        return write_lane(&table.words, false, has_unsigned, &options, body);
    }

    let depth = table.words.len() / plan.relative.len() + 1;
    let mut lanes: Vec<_> = plan.relative.iter().map(|_| Vec::with_capacity(depth)).collect();
    let mut before = 0;
    table.layout.for_each_run(|run| {
        run.for_each_in_lanes(lanes.len(), |lane, place| {
            let word = table.words[place];
            lanes[lane].push(word.wrapping_sub(if plan.relative[lane] { before } else { 0 }));
            before = word;
        });
    });
    lanes.iter().zip(plan.relative).try_for_each(|(words, relative)| {
        write_lane(words, relative, has_unsigned && !relative, options, body)
    })
}

fn write_lane(
    words: &[u64],
    relative: bool,
    has_unsigned: bool,
    options: &Options,
    body: &mut Vec<u8>,
) -> Result<(), Fault> {
    let number = narrowest_type(words, has_unsigned);
    body.push(number | if relative { RELATIVE } else { 0 });
    put_number(words.len() as u64, body);
    with_type!(number, T => {
        let values: Vec<T> = words.iter().map(|&word| word as T).collect();
        put_stream(&values, options, body)
    })
}

/// The number of the narrowest type that gives `words` back when it is extended to 64 bits.
fn narrowest_type(words: &[u64], has_unsigned: bool) -> u8 {
    let (bits, zigzag) = words
        .iter()
        .fold((0, 0), |(bits, zigzag), &word| (bits | word, zigzag | (word ^ word << 1)));
    let size = |bits: u64| [8, 16, 32].map(|width| u8::from(bits >> width != 0)).iter().sum();
    match (bits.cast_signed() < 0, size(zigzag)) {
        (false, _) => size(bits),
        (true, 3) if has_unsigned => 3,
        (true, size) => 4 + size,
    }
}

/// A lane that has not been decoded yet.
pub(super) struct Lane<'a> {
    type_number: u8,
    relative: bool,
    count: usize,
    /// The body of an array chunk.
    coded: &'a [u8],
}

impl<'a> Lane<'a> {
    /// Reads the lanes of a table of `count` values.
    pub(super) fn read_all(reader: &mut Reader<'a>, count: usize) -> Result<Vec<Self>, Fault> {
        let lanes = if count == 0 { 0 } else { reader.count(MAX_LANES)? };
        let lanes = (0..lanes).map(|_| Self::read(reader)).collect::<Result<Vec<_>, _>>()?;
        if lanes.iter().map(|lane| lane.count).sum::<usize>() != count {
            return Err(Fault::Malformed("its lanes do not add up to its count"));
        }
        Ok(lanes)
    }

    fn read(reader: &mut Reader<'a>) -> Result<Self, Fault> {
        let flags = reader.byte()?;
        if flags >= 2 * RELATIVE {
            return Err(Fault::Unknown("kind of lane"));
        }
        let count = reader.count(chunk::MAX_VALUES)?;
        let coded = if count == 0 { &[] } else { reader.string()? };
        Ok(Self { type_number: flags % RELATIVE, relative: flags >= RELATIVE, count, coded })
    }

    /// Appends the lane's words.
    fn decode(&self, words: &mut Vec<u64>) -> Result<(), Fault> {
        with_type!(self.type_number, T => {
            let mut values: Vec<T> = vec![0; self.count];
            if self.count > 0 {
                chunk::decode(self.coded, &mut values)?;
            }
            words.extend(values.iter().map(|&value| i128::from(value) as u64));
        });
        Ok(())
    }

    fn integer(&self) -> IntegerType {
        with_type!(self.type_number, T => T::TYPE)
    }
}

/// Replaces `words` with those of `lanes`, in file order.
pub(super) fn merge(lanes: &[Lane], layout: &Layout, words: &mut Vec<u64>) -> Result<(), Fault> {
    const MISMATCH: Fault = Fault::Malformed("its lanes do not match its layout");

    let count = lanes.iter().map(|lane| lane.count).sum();
    let mut cells = 0;
    layout.for_each_run(|run| cells += run.values.len());
    if cells != count {
        return Err(MISMATCH);
    }
    if let [] | [Lane { relative: false, .. }] = lanes {
        words.clear();
        return lanes.iter().try_for_each(|lane| lane.decode(words));
    }

    // The lanes wait behind the place for the result, so that one buffer serves for both.
    words.resize(count, 0);
    lanes.iter().try_for_each(|lane| lane.decode(words))?;
    let (merged, mut waiting) = words.split_at_mut(count);
    let source = |lane: &Lane| Some((waiting.split_off_mut(..lane.count)?.iter(), lane.relative));
    let mut sources: Vec<_> = lanes.iter().map_while(source).collect();
    let mut before = 0;
    layout.for_each_run(|run| {
        run.for_each_in_lanes(lanes.len(), |lane, place| {
            let (source, relative) = &mut sources[lane];
            before = source.next().unwrap_or(&0).wrapping_add(if *relative { before } else { 0 });
            merged[place] = before;
        });
    });
    // If one lane ran out, another has words left.
    if sources.iter().any(|(source, _)| source.len() > 0) {
        return Err(MISMATCH);
    }
    words.truncate(count);
    Ok(())
}

/// Says how `lanes` were coded: their transforms, named once if all agree, and all their codes.
pub(super) fn describe(lanes: &[Lane]) -> Result<Description, Fault> {
    let (mut transforms, mut codes) = (Vec::new(), Vec::new());
    for lane in lanes.iter().filter(|lane| lane.count > 0) {
        let description = chunk::describe(lane.coded, lane.integer(), lane.count)?;
        let prefix = if lane.relative { "neighbour+" } else { "" };
        transforms.push(format!("{prefix}{}", description.transform));
        codes.extend(description.codes);
    }
    let transform = match &transforms[..] {
        [] => "none".to_owned(),
        [first, rest @ ..] if rest.iter().all(|other| other == first) => first.clone(),
        _ => transforms.join(", "),
    };
    Ok(Description { transform, codes })
}
