//! Finds the regions of some bytes, knowing no format. `docs/binary.md` has the whole picture.
//!
//! 1. [`strides`] cuts the bytes into runs, in each of which bytes are most alike at one distance.
//! 2. [`headers`] finds the runs whose values are broken by a header every so often.
//! 3. [`changes`] cuts the other runs of short strides where one array follows another.
//! 4. [`edges`] moves each boundary to its very byte, and leaves what fits neither side as plain bytes.
//! 5. [`fields`] cuts each region's records into fields.
//! 6. [`ends`] takes a header of text off the front, and says at which field a record begins.
//!
//! Every step looks at samples whose number has a limit, so the time is at most linear.

mod changes;
mod classes;
mod edges;
mod ends;
mod fields;
mod grid;
mod headers;
mod strides;

use std::ops::Range;

use self::fields::Cut;
use super::{MAX_BYTES, RecordField, Region, RegionKind, record_size};
use crate::Level;

/// Fewer bytes than this are plain: the parameters of numbers would take what they save.
const SHORTEST: usize = 256;

/// So are fewer records than this.
const FEWEST_RECORDS: usize = 4;

/// Less text than this is coded with the plain bytes.
const SHORTEST_TEXT: usize = 4096;

/// The longest stride at which arrays are looked for. Longer ones are records, or rows of an array.
const LONGEST_VALUE: usize = 16;

/// Floats that pass for bytes are taken for floats even at this many times the estimate, which misses their decimals.
const FLOAT_DOUBT: f32 = 1.25;

/// Bytes that are most alike at a distance.
#[derive(Clone, Debug)]
struct Run {
    bytes: Range<usize>,
    stride: usize,
    /// If its values make a grid, how many bytes apart neighbours are on its axes, rising.
    grid: Vec<usize>,
    /// If they have headers, the fields of such a record, and where one of them begins.
    record: Option<Cut>,
    /// Otherwise its fields, as long as those of just these bytes are known.
    values: Option<Cut>,
}

impl Run {
    fn cut(&self, bytes: &[u8]) -> Cut {
        self.values.clone().unwrap_or_else(|| fields::of_run(bytes, self))
    }
}

/// The regions of some bytes, end to end.
pub(crate) fn find(bytes: &[u8], level: Level) -> Vec<Region> {
    let windows = strides::Windows::new(bytes.len(), level);
    let mut runs = Vec::new();
    for mut run in join_arrays(bytes, strides::runs(bytes, windows)) {
        if run.stride <= LONGEST_VALUE {
            run.record = headers::find(bytes, &run);
        }
        if run.stride > LONGEST_VALUE || run.record.is_some() {
            runs.push(run);
            continue;
        }
        if level >= Level::Default && run.bytes.len() >= grid::SHORTEST {
            run.grid = grid::find(bytes, &run);
        }
        runs.extend(changes::split(bytes, &run, windows));
    }
    edges::settle(bytes, &mut runs, windows.length);

    let mut regions = Regions { bytes, found: Vec::new(), end: 0 };
    regions.push_others(ends::text_header(bytes));
    for run in
        runs.iter().filter(|run| run.bytes.len() >= SHORTEST.max(FEWEST_RECORDS * run.stride))
    {
        if !is_text(bytes, &run.bytes) {
            regions.push_records(run);
        }
    }
    regions.push_others(bytes.len());
    regions.found
}

/// Turns each run whose records are only rows of one type into a run of that type, and joins it to its like.
fn join_arrays(bytes: &[u8], runs: Vec<Run>) -> Vec<Run> {
    let mut joined: Vec<(Run, Option<Values>)> = Vec::new();
    for mut run in runs {
        let values = (run.bytes.len() >= FEWEST_RECORDS * run.stride.max(8))
            .then(|| settle_stride(bytes, &mut run))
            .flatten();
        let goes_on = |(last, before): &&mut (Run, _)| {
            last.stride == run.stride || (values.is_some() && values == *before)
        };
        match joined.last_mut().filter(goes_on) {
            Some((last, before)) => {
                let bytes = last.bytes.start..run.bytes.end;
                if run.bytes.len() > last.bytes.len() {
                    (*last, *before) = (run, values);
                }
                (last.bytes, last.values) = (bytes, None);
            }
            None => joined.push((run, values)),
        }
    }
    joined.into_iter().map(|(run, _)| run).collect()
}

/// The size of an array's values, and whether they are floats.
type Values = (usize, bool);

/// Gives a run the stride that its values have, and returns their type if they have just one.
fn settle_stride(bytes: &[u8], run: &mut Run) -> Option<Values> {
    let with_stride = |stride| fields::of_run(bytes, &Run { stride, ..run.clone() });
    let (mut cut, mut stride) = (with_stride(run.stride), run.stride);
    if stride > LONGEST_VALUE {
        // Tones and counters come again at some distance too.
        for usual in strides::USUAL.into_iter().filter(|&usual| run.stride.is_multiple_of(usual)) {
            let flat = with_stride(usual);
            if flat.bits < cut.bits {
                (cut, stride) = (flat, usual);
            }
        }
    } else if stride < 4 {
        // The bytes of decimal fractions repeat within a float.
        let wide = with_stride(8);
        if matches!(wide.fields[..], [own] if own.value.is_float())
            && wide.bits < FLOAT_DOUBT * cut.bits
        {
            (cut, stride) = (wide, 8);
        }
    }
    run.stride = stride;
    let [RecordField { value, .. }] = cut.fields[..] else {
        *if stride > LONGEST_VALUE { &mut run.record } else { &mut run.values } = Some(cut);
        return None;
    };
    if stride > LONGEST_VALUE {
        (run.grid, run.stride) = (vec![stride], value.size());
    } else {
        run.values = Some(cut);
    }
    Some((value.size(), value.is_float()))
}

/// Whether nearly all of some bytes are printable, and enough of them part words or cells.
fn is_text(bytes: &[u8], range: &Range<usize>) -> bool {
    const SAMPLE: usize = 512;

    let sample = bytes[range.clone()].iter().step_by((range.len() / SAMPLE) | 1);
    let (count, mut strays, mut breaks) = (sample.len(), 0, 0);
    for byte in sample {
        strays += usize::from(!matches!(byte, b' '..=b'~' | b'\t' | b'\n' | b'\r'));
        breaks += usize::from(matches!(byte, b' ' | b'\t' | b'\n' | b',' | b';'));
    }
    32 * strays <= count && 16 * breaks >= count
}

/// Whether some text begins as a table does: with many digits, or with as many delimiters in each line.
pub(crate) fn is_table(text: &[u8]) -> bool {
    let text = &text[..text.len().min(SHORTEST_TEXT)];
    let digits = text.iter().filter(|byte| byte.is_ascii_digit()).count();
    let lines = text.split(|&byte| byte == b'\n').skip(1).take(8);
    let delimiters = |line: &[u8]| line.iter().filter(|byte| b",;\t".contains(byte)).count();
    let counts = Vec::from_iter(lines.map(delimiters));
    16 * digits >= text.len() || (counts.len() == 8 && counts[0] > 0 && counts == [counts[0]; 8])
}

/// The regions so far.
struct Regions<'a> {
    bytes: &'a [u8],
    found: Vec<Region>,
    end: usize,
}

impl Regions<'_> {
    /// Adds the whole records of a run.
    fn push_records(&mut self, run: &Run) {
        let mut cut = run.record.clone().unwrap_or_else(|| run.cut(self.bytes));
        if cut.fields.len() > 1 {
            // Records tend to end with their file, and a header is harder to tell from them.
            let ends_file = run.bytes.end == self.bytes.len() && run.bytes.end < MAX_BYTES;
            let end = ends_file.then(|| cut.starting_at(run.bytes.end)).flatten();
            cut = end.or_else(|| cut.starting_at(run.bytes.start.max(self.end))).unwrap_or(cut);
        }
        let Cut { start, mut fields, .. } = cut;
        let mut axes = Vec::new();
        if let [RecordField { value, count }] = &mut fields[..] {
            let strides = [*count * value.size()].into_iter().chain(run.grid.iter().copied());
            (axes, *count) = (grid::axes(value.size(), strides), 1);
        }
        let size = record_size(&fields);
        // A record that a boundary has cut goes to the later region.
        let first = run.bytes.start.saturating_sub(size.min(LONGEST_VALUE) - 1).max(self.end);
        let start = first + (start % size + size - first % size) % size;
        let length = run.bytes.end.saturating_sub(start) / size * size;
        if length > 0 {
            self.push_others(start);
            self.found.push(Region { length, kind: RegionKind::Records { fields, axes } });
            self.end += length;
        }
    }

    /// Adds the bytes up to `end`, as text if they have rows.
    fn push_others(&mut self, end: usize) {
        let (range, length) = (self.end..end, end - self.end);
        let middle = &self.bytes[range.clone()][length.saturating_sub(SHORTEST_TEXT) / 2..];
        let has_rows = length >= SHORTEST_TEXT && is_text(self.bytes, &range) && is_table(middle);
        let kind = if has_rows { RegionKind::Text } else { RegionKind::Plain };
        self.found.extend((length > 0).then_some(Region { length, kind }));
        self.end = end;
    }
}
