//! Cuts records into fields, by the cheapest path through the bytes of a sample.

use std::ops::Range;

use super::Run;
use crate::binary::{FieldType, RecordField};
use crate::optimiser::lg::entropy_bits;
use crate::optimiser::survey::positions;

/// The records in a sample: the most, the fewest, and the bytes in all that lie between.
const MOST_ROWS: usize = 512;
const FEWEST_ROWS: usize = 32;
const SAMPLE_BYTES: usize = 8192;

/// About what a field takes in a body, however few its values.
const FIELD_HEADER_BITS: f32 = 80.0;

// The bits in each record that are charged for a field, for a type unlike the one before, for a field of 3 bytes, and for
// one in the other byte order. They favour what formats tend to have, and were tuned on the corpus.
const FIELD_BITS: f32 = 0.4;
const CHANGE_BITS: f32 = 0.4;
const ODD_BITS: f32 = 0.5;
const ORDER_BITS: f32 = 2.0;

/// Ties go to little-endian and to aligned values.
const TIE_BITS: f32 = 0.02;

/// The share of their estimate that floats are spared, since their coder may find integers in them, and
/// the most bits for each byte. With more, two noisy integers would pass for a float.
const FLOAT_SHARE: f32 = 0.2;
const FLOAT_BITS: f32 = 0.75;

/// So many neighbours of one type are one field. A few stay apart, so that they can be coded against each other.
const MANY: usize = 48;
const FEW: usize = 4;

/// How many types are tried. Signs are settled afterwards.
const TYPES: usize = 13;

fn type_in(slot: usize) -> FieldType {
    let size = [1, 2, 3, 4, 8, 4, 8][slot.div_ceil(2)];
    match slot {
        ..9 => FieldType::integer(size, false, slot.is_multiple_of(2)),
        _ => FieldType::float(size, slot.is_multiple_of(2)),
    }
}

/// The fields of some records, and where one of the records begins.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub(super) start: usize,
    pub(super) fields: Vec<RecordField>,
    /// An estimate for each byte.
    pub(super) bits: f32,
}

/// Some records, each with the one before it.
pub(super) struct Sample<'a> {
    bytes: &'a [u8],
    /// Where each starts. The one before it starts a stride earlier.
    starts: Vec<usize>,
    stride: usize,
    /// How many records there are in all.
    rows: usize,
}

/// A field that could start at some byte of a record.
#[derive(Clone, Copy)]
struct Candidate {
    value: FieldType,
    /// The number of that type.
    slot: usize,
    /// For each record.
    bits: f32,
}

/// The types of a record's values from some byte on, and their bits.
#[derive(Default)]
struct Path {
    bits: f32,
    phase: usize,
    types: Vec<FieldType>,
}

impl Path {
    fn compare(&self, other: &Self) -> std::cmp::Ordering {
        self.bits.total_cmp(&other.bits)
    }
}

/// The fields of a run's records.
pub(super) fn of_run(bytes: &[u8], run: &Run) -> Cut {
    let Run { bytes: Range { start, end }, stride, .. } = *run;
    let rows = (end - start) / stride;
    let picks = positions(rows - 2, Sample::size(stride).min(rows / 8).max(FEWEST_ROWS));
    let starts = picks.map(|row| start + (row + 1) * stride).collect();
    let cut = Sample { bytes, starts, stride, rows }.cut_anywhere();
    Cut { start: start + cut.start, ..cut }
}

impl<'a> Sample<'a> {
    pub(super) fn new(bytes: &'a [u8], starts: Vec<usize>, stride: usize, rows: usize) -> Self {
        Self { bytes, starts, stride, rows }
    }

    /// How many records to take, if so many bytes of each are to be cut.
    pub(super) fn size(length: usize) -> usize {
        (SAMPLE_BYTES / length).clamp(FEWEST_ROWS, MOST_ROWS)
    }

    /// Cuts whole records, which may begin within the first few bytes of those of the sample.
    pub(super) fn cut_anywhere(&self) -> Cut {
        let candidates = Vec::from_iter((0..self.stride).map(|at| self.candidates(at)));
        let paths = (0..self.stride.min(8)).flat_map(|phase| {
            [false, true].map(|big_endian| self.path(&candidates, phase, big_endian))
        });
        let (mixed, uniform) =
            (paths.min_by(Path::compare).unwrap_or_default(), self.uniform_path(&candidates));
        // Among many values, some pass for another type by chance.
        let share = if self.stride > 128 { 1.06 } else { 1.01 };
        let Path { bits, phase, types } =
            if uniform.bits <= share * mixed.bits { uniform } else { mixed };
        Cut { start: phase, fields: self.fields(phase, &types), bits: bits / self.stride as f32 }
    }

    /// Cuts the first bytes of the records.
    pub(super) fn cut_front(&self, length: usize) -> Vec<RecordField> {
        let candidates = Vec::from_iter((0..length).map(|at| self.candidates(at)));
        let [little, big] = [false, true].map(|big_endian| self.path(&candidates, 0, big_endian));
        self.fields(0, &std::cmp::min_by(little, big, Path::compare).types)
    }

    /// The 8 bytes at an offset of each record, less `back`.
    fn words(&self, offset: usize, back: usize) -> Vec<[u8; 8]> {
        let word = |start: &usize| {
            let rest = self.bytes.get(start + offset - back..).unwrap_or_default();
            let padded = || std::array::from_fn(|at| rest.get(at).copied().unwrap_or(0));
            rest.first_chunk().copied().unwrap_or_else(padded)
        };
        self.starts.iter().map(word).collect()
    }

    fn candidates(&self, offset: usize) -> Vec<Candidate> {
        let (own, above) = (self.words(offset, 0), self.words(offset, self.stride));
        let is_float = |value: FieldType| {
            // Two values of half the size may pass for a float. But then the lower one begins a float too.
            let is_pair = || {
                let low = |&word| (value.load(word) << (64 - 4 * value.size())).to_be_bytes();
                everyday_floats(FieldType::float(4, true), &Vec::from_iter(own.iter().map(low))) > 1
            };
            everyday_floats(value, &own) > 1 && !is_pair()
        };
        let types = (0..TYPES).map(|slot| (slot, type_in(slot)));
        let types = types.filter(|&(_, value)| {
            value.size() <= self.stride && (!value.is_float() || is_float(value))
        });
        let candidates = types.map(|(slot, value)| {
            let is_aligned =
                (self.starts[0] + offset).is_multiple_of(value.size()) || value.size() == 3;
            let oddities = u8::from(value.big_endian) + 2 * u8::from(!is_aligned);
            let mut bits = difference_bits(value, &own, &above);
            if value.is_float() {
                bits -= (FLOAT_SHARE * bits).min(FLOAT_BITS * value.size() as f32);
            }
            Candidate { value, slot, bits: bits + TIE_BITS * f32::from(oddities) }
        });
        candidates.collect()
    }

    /// The cheapest fields from a `phase` on, where one byte order is expected.
    fn path(&self, candidates: &[Vec<Candidate>], phase: usize, big_endian: bool) -> Path {
        let field_bits = FIELD_BITS + FIELD_HEADER_BITS / self.rows as f32;
        // For each byte and each type, the cheapest way to end such a field there, and the type before it.
        let mut ends = vec![[(f32::INFINITY, 0_u8); TYPES]; candidates.len() + 1];
        ends[0] = [(0.0, 0); TYPES];
        let cheapest = |ways: &[(f32, u8); TYPES]| {
            (0..TYPES).fold(0, |best, own| if ways[own].0 < ways[best].0 { own } else { best })
        };
        let wrapped = candidates[phase..].iter().chain(&candidates[..phase]);
        for (at, candidates) in wrapped.enumerate() {
            let (ways, best) = (ends[at], cheapest(&ends[at]));
            for &Candidate { value, slot, bits } in candidates {
                let is_misordered = value.size() > 1 && value.big_endian != big_endian;
                let own = bits
                    + field_bits
                    + if value.size() == 3 { ODD_BITS } else { 0.0 }
                    + if is_misordered { ORDER_BITS } else { 0.0 };
                let changed = ways[best].0 + CHANGE_BITS;
                let (before, last) =
                    if ways[slot].0 <= changed { (ways[slot].0, slot) } else { (changed, best) };
                if let Some(ways) = ends.get_mut(at + value.size()) {
                    ways[slot] = (before + own, last as u8);
                }
            }
        }
        let (mut at, mut slot) = (candidates.len(), cheapest(&ends[candidates.len()]));
        let (bits, mut types) = (ends[at][slot].0, Vec::new());
        while at > 0 {
            let value = type_in(slot);
            types.push(value);
            (at, slot) = (at - value.size(), ends[at][slot].1.into());
        }
        types.reverse();
        Path { bits, phase, types }
    }

    /// The cheapest way to read the records as rows of one type. Nearly all the values that vary have to agree
    /// on whether that is a float.
    fn uniform_path(&self, candidates: &[Vec<Candidate>]) -> Path {
        let sizes = (0..TYPES)
            .map(type_in)
            .filter(|value| !value.is_float() && self.stride.is_multiple_of(value.size()));
        let paths = sizes.flat_map(|value| (0..value.size()).map(move |phase| (value, phase)));
        let paths = paths.map(|(integer, phase)| {
            let float = FieldType::float(integer.size(), integer.big_endian);
            let (mut bits, mut floats, mut integers) = (0.0, 0, 0);
            for own in candidates.iter().skip(phase).step_by(integer.size()) {
                let of = |value| own.iter().find(|own| own.value == value).map(|own| own.bits);
                let as_integer =
                    || of(integer).inspect(|&bits| integers += usize::from(bits > 1.0));
                bits +=
                    of(float).inspect(|_| floats += 1).or_else(as_integer).unwrap_or(f32::INFINITY);
            }
            let count = self.stride / integer.size();
            bits += count as f32 * (FIELD_BITS + if integer.size() == 3 { ODD_BITS } else { 0.0 });
            if 16 * floats.min(integers) > count {
                bits = f32::INFINITY;
            }
            Path {
                bits,
                phase,
                types: vec![if floats > integers { float } else { integer }; count],
            }
        });
        paths.min_by(Path::compare).unwrap_or_default()
    }

    /// Makes fields of the types from an offset on. Neighbours of one type share a field if they are
    /// all the channels, or many, or as like each other as each is like itself a record earlier.
    fn fields(&self, mut offset: usize, types: &[FieldType]) -> Vec<RecordField> {
        let mut fields = Vec::new();
        for alike in types.chunk_by(|a, b| a == b) {
            let (value, count) = (alike[0], alike.len());
            let offsets = (0..count).map(|index| offset + index * value.size());
            let columns = Vec::from_iter(offsets.clone().map(|at| self.words(at, 0)));
            let above = offsets
                .zip(&columns)
                .skip(1)
                .map(|(at, own)| difference_bits(value, own, &self.words(at, self.stride)));
            let beside = columns.windows(2).map(|pair| difference_bits(value, &pair[1], &pair[0]));
            let (above, beside) = (above.sum::<f32>(), beside.sum::<f32>());
            // Several wide integers may be a time and prices, rather than the channels of one signal.
            let is_table = !value.is_float() && value.size() >= 4 && count > FEW;
            if (count * value.size() == self.stride && !is_table)
                || count >= MANY
                || ((count > FEW || above == 0.0) && beside <= above + above / 10.0)
            {
                fields.push(RecordField { value: with_sign(value, &columns.concat()), count });
            } else {
                fields.extend(columns.iter().map(|own| RecordField::one(with_sign(value, own))));
            }
            offset += count * value.size();
        }
        fields
    }
}

/// The mean bits that values take beside others: those of each difference, and those that tell its length.
/// A steady step is free, as that of a clock.
fn difference_bits(value: FieldType, own: &[[u8; 8]], others: &[[u8; 8]]) -> f32 {
    let (unused, mut lengths, mut bits) = (64 - 8 * value.size() as u32, [0_u16; 65], 0);
    let pairs = own.iter().zip(others).map(|(&own, &other)| (value.load(own), value.load(other)));
    let mut add = |difference: i64, free_bits: u32| {
        let length = 64 - crate::wire::zigzag(difference).leading_zeros();
        lengths[length as usize] += 1;
        bits += length.saturating_sub(1 + free_bits);
    };
    let (mut flips, mut doubt) = (0, 0.0);
    if value.is_float() {
        // The sign is coded apart, and the zeros that end round numbers are free.
        let magnitude = u64::MAX >> (unused + 1);
        for (own, other) in pairs {
            flips += usize::from(own ^ other > magnitude);
            let difference = (own & magnitude).cast_signed() - (other & magnitude).cast_signed();
            add(difference, (own | other).trailing_zeros());
        }
    } else {
        let narrow = |whole: u64| whole.cast_signed() << unused >> unused;
        let at = |row: usize| narrow(value.load(own[row]).wrapping_sub(value.load(others[row])));
        let mut steps = [1, 3, 5, 7, 9].map(|tenths| at(tenths * own.len() / 10));
        steps.sort_unstable();
        let is_steady = steps[3].abs_diff(steps[1]) <= steps[2].unsigned_abs() / 4;
        let step = if is_steady { steps[2].cast_unsigned() } else { 0 };
        // An exact counter and the field below it pass for one clock that jitters.
        doubt = f32::from(step != 0 && steps[0] != steps[4]);
        pairs.for_each(|(own, other)| add(narrow(own.wrapping_sub(other).wrapping_sub(step)), 0));
    }
    let counts = lengths[..=8 * value.size()].iter().filter(|&&count| count > 0);
    let signs = entropy_bits([flips as f32, (own.len() - flips) as f32]);
    let lengths = entropy_bits(counts.map(|&count| f32::from(count)));
    (bits as f32 + signs + lengths) / own.len() as f32 + doubt
}

/// How often floats of an everyday magnitude change; or 0, unless nearly all but 0 and NaN are such.
fn everyday_floats(value: FieldType, words: &[[u8; 8]]) -> usize {
    /// As powers of two.
    const MAGNITUDES: Range<i64> = -64..40;

    let exponent_bits = if value.size() == 4 { 8 } else { 11 };
    let (mut everyday, mut odd, mut last) = (0, 0, 0);
    for &word in words {
        let magnitude = value.load(word) << (65 - 8 * value.size());
        let exponent = (magnitude >> (64 - exponent_bits)) as i64 + 1 - (1 << (exponent_bits - 1));
        let is_nan = exponent == 1 << (exponent_bits - 1) && magnitude << exponent_bits << 1 == 0;
        if magnitude != 0 && !is_nan && std::mem::replace(&mut last, magnitude) != magnitude {
            *if MAGNITUDES.contains(&exponent) { &mut everyday } else { &mut odd } += 1;
            if odd > words.len() / 16 {
                return 0;
            }
        }
    }
    if odd <= everyday / 16 { everyday } else { 0 }
}

/// The type with the sign under which the values lie closer together.
fn with_sign(value: FieldType, words: &[[u8; 8]]) -> FieldType {
    let (sign, size) = (1 << (8 * value.size() - 1), value.size());
    let distance = |flip: u64| {
        let values = words.iter().map(|&word| u128::from(value.load(word) ^ flip));
        let mean = values.clone().sum::<u128>() / words.len() as u128;
        values.map(|value| value.abs_diff(mean)).sum::<u128>()
    };
    // Bytes are seldom signed, and pixels are often both 0 and 255.
    let clearly = if size == 1 { 3 } else { 1 };
    match value.is_float() {
        true => value,
        false => FieldType::integer(size, distance(sign) * clearly < distance(0), value.big_endian),
    }
}
