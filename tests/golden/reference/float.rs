//! `format/float.md`: the body of a chunk of floats.

use super::fields::{Bytes, as_signed, largest, unzigzag};
use super::{Seen, Type, stream};

/// The bits of the `n` floats, of `w` bits each, in the body of a chunk.
pub fn body(bytes: &[u8], w: u32, n: usize, seen: &mut Seen) -> Vec<u64> {
    let input = &mut Bytes(bytes);
    // The part that each value is in.
    let owners: Vec<usize> = match bytes[0] {
        3 => {
            seen.note("floats in columns");
            input.byte();
            let columns = size(input, 2, n);
            (0..n).map(|i| i % columns).collect()
        }
        7 => {
            seen.note("floats in slices");
            input.byte();
            let (first, length) = (size(input, 1, n - 1), size(input, 1, n));
            (0..n).map(|i| if i < first { 0 } else { 1 + (i - first) / length }).collect()
        }
        _ => vec![0; n],
    };
    let mut counts = vec![0; owners.iter().max().unwrap() + 1];
    assert!(counts.len() <= 4096, "a chunk has too many parts");
    owners.iter().for_each(|&owner| counts[owner] += 1);
    let mut parts: Vec<_> = counts.iter().map(|&n| part(input, w, n, seen).into_iter()).collect();
    assert!(input.is_empty(), "a body goes on after its parts");
    owners.iter().map(|&owner| parts[owner].next().unwrap()).collect()
}

fn size(input: &mut Bytes, least: usize, most: usize) -> usize {
    let size = input.varint_up_to(most);
    assert!(size >= least, "{size} is below {least}");
    size
}

fn list(input: &mut Bytes, w: u32, n: usize, seen: &mut Seen) -> Vec<u64> {
    let (field, base) = (input.varint(), unzigzag(input.varint()));
    let of = Type::from_low_bits(field);
    assert!(of.width() <= w, "a list is too wide");
    seen.note(format!("float list of {}", of.name()));
    seen.note_if(base != 0, "float list with a base");
    let values = stream::body(input.take((field / 8) as usize), of.width(), n, seen);
    values.iter().map(|&value| (of.number(value) as u64).wrapping_add(base) & largest(w)).collect()
}

fn part(input: &mut Bytes, w: u32, n: usize, seen: &mut Seen) -> Vec<u64> {
    let flags = input.byte();
    let [in_place, left_out, narrow, scaled, by_count, by_value] =
        [0, 1, 2, 3, 4, 5].map(|bit| flags >> bit & 1 == 1);
    assert!(flags < 64 && !(in_place && left_out), "a part needs a newer release");
    assert!((w == 64 || !narrow) && (w > 16 || !scaled) && (scaled || !(by_count || by_value)));
    (0..6).for_each(|bit| {
        seen.note(format!("float flag {bit} is {} at width {w}", flags >> bit & 1))
    });

    let mut strays = vec![None; n];
    if in_place || left_out {
        let count = size(input, 1, n - 1);
        let (skips, mut next) = (list(input, 32, count, seen), 0);
        for (skip, value) in skips.into_iter().zip(list(input, w, count, seen)) {
            strays[next + skip as usize] = Some(value);
            next += skip as usize + 1;
        }
    }
    let m = strays.iter().filter(|stray| stray.is_none() || in_place).count();
    let v = if narrow { 32 } else { w };
    let others = match scaled {
        true => counts(input, v, m, [by_count, by_value], seen),
        false => bits(input, v, m, seen),
    };
    let mut others =
        others.into_iter().map(|bits| if narrow { widened(bits as u32) } else { bits });
    let value = |stray: Option<u64>| match stray {
        Some(stray) if left_out => stray,
        _ => others.next().map(|other| stray.unwrap_or(other)).unwrap(),
    };
    strays.into_iter().map(value).collect()
}

fn bits(input: &mut Bytes, v: u32, m: usize, seen: &mut Seen) -> Vec<u64> {
    let shift = input.varint_up_to([10, 23, 52][v as usize / 32]);
    seen.note_if(shift > 0, "floats with a shift");
    let float = |integer: u64| match as_signed(integer, v) {
        negative @ ..0 => (!negative as u64) << shift & largest(v) | 1 << (v - 1),
        positive => (positive as u64) << shift & largest(v),
    };
    list(input, v, m, seen).into_iter().map(float).collect()
}

fn counts(input: &mut Bytes, v: u32, m: usize, has: [bool; 2], seen: &mut Seen) -> Vec<u64> {
    let channels = size(input, 1, 4096);
    let mut real = || f64::from_bits(input.varint().reverse_bits());
    let scales: Vec<[f64; 3]> = (0..channels).map(|_| [real(), real(), real()]).collect();
    for &[factor, divisor, offset] in &scales {
        assert!(factor.is_normal() && divisor.is_normal() && offset.is_finite());
        seen.note_if(factor != 1.0, "scale with a factor");
        seen.note_if(divisor != 1.0, "scale with a divisor");
        seen.note_if(offset != 0.0, "scale with an offset");
    }
    seen.note_if(channels > 1, "scales of several channels");

    let counts = list(input, v, m, seen);
    let (mut least, mut table) = (0, Vec::new());
    if has[0] {
        least = unzigzag(input.varint());
        let entries = size(input, 1, m);
        table = list(input, v, entries, seen);
    }
    let corrections = if has[1] { list(input, v, m, seen) } else { vec![0; m] };

    let order = |bits: u64| if bits >> (v - 1) == 1 { bits ^ largest(v - 1) } else { bits };
    let float = |i: usize| {
        let [factor, divisor, offset] = scales[i % channels];
        let real = as_signed(counts[i], v.min(52)) as f64 * factor / divisor + offset;
        let guess = if v == 32 { (real as f32).to_bits().into() } else { real.to_bits() };
        let index = counts[i].wrapping_sub(least) & largest(v);
        let correction = corrections[i].wrapping_add(*table.get(index as usize).unwrap_or(&0));
        order(order(guess).wrapping_add(correction) & largest(v))
    };
    (0..m).map(float).collect()
}

fn widened(single: u32) -> u64 {
    match f32::from_bits(single) {
        nan if nan.is_nan() => u64::from(single >> 31) << 63 | f64::INFINITY.to_bits(),
        number => f64::from(number).to_bits(),
    }
}
