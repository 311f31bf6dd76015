//! Prints a block of times, a field at a time.
//!
//! Each time gets a *slot*, in which every field has a fixed place and an even number of digits. Its
//! text is that slot, without the zeros that start a field and are not asked for.

use super::Run;
use super::digits::two_digits;
use super::time::{Field, MAX_DECIMALS, MAX_STEPS, Step, half_day, month_name};
use crate::kernel::{BLOCK, Scratch, Tier, vectorised, with_tier};
use crate::text::digits::{POWERS, ZEROS};
use crate::text::table::arena::{SHORT, copy};
use crate::text::table::load;
use crate::text::value::{DAY, Date};

/// More bytes than any slot has.
const MAX_SLOT: usize = 128;

/// The slot of a pattern.
struct Layout {
    /// With the bytes between the fields in place.
    blank: [u8; MAX_SLOT],
    length: usize,
    /// The slot is cut before each field that may lose zeros.
    parts: [Part; MAX_STEPS + 1],
    last_part: usize,
}

#[derive(Clone, Copy, Default)]
struct Part {
    start: u8,
    end: u8,
    /// The most zeros that it may lose.
    spare: u8,
}

impl Layout {
    fn of(steps: &[Step]) -> Self {
        let mut layout =
            Self { blank: [0; _], length: 0, parts: [Part::default(); _], last_part: 0 };
        for step in steps {
            let (start, size) = (layout.length as u8, size(step));
            if size > step.width && !matches!(step.field, Field::MonthName | Field::HalfDay) {
                layout.last_part += usize::from(start > 0);
                layout.parts[layout.last_part] = Part { start, end: 0, spare: size - step.width };
            }
            let end = usize::from(start + size);
            layout.blank[end..end + 8].copy_from_slice(&step.then.word.to_le_bytes());
            layout.length = end + usize::from(step.then.length);
            layout.parts[layout.last_part].end = layout.length as u8;
        }
        layout
    }
}

/// The bytes of a field in a slot.
fn size(step: &Step) -> u8 {
    match step.field {
        Field::Year => 4,
        Field::MonthName => 3,
        Field::HalfDay => 2,
        _ => step.width.next_multiple_of(2),
    }
}

/// Prints times in a pattern whose fraction has so many `decimals`.
pub(super) fn print(steps: &[Step], decimals: u8, run: Run) -> Option<usize> {
    let (layout, (seconds, fractions)) = (&Layout::of(steps), &split(&run, decimals));
    let (blank, length, parts) = (&layout.blank, layout.length, &layout.parts[..=layout.last_part]);
    let mut slots = Scratch::<[u8; MAX_SLOT]>::new(BLOCK);
    let slots: &mut [_; BLOCK] = slots.first_chunk_mut()?;
    with_tier!(|tier| vectorised!(tier, move |tier| {
        let [mut years, mut months, mut days, mut clocks] = [[0; BLOCK]; 4];
        let (mut are_valid, first) = ([0; BLOCK], i64::from(Date::FIRST_DAY) * DAY);
        for lane in 0..BLOCK {
            let since = seconds[lane].wrapping_sub(first).cast_unsigned();
            let is_valid = since < (i64::from(Date::DAYS) * DAY) as u64;
            let since = if is_valid { since } else { 0 };
            // A day is 675 times 128 seconds, which lets the division be one of 32 bits.
            days[lane] = (since >> 7) as u32 / 675;
            clocks[lane] = (since as u32).wrapping_sub(days[lane].wrapping_mul(DAY as u32));
            are_valid[lane] = u8::from(is_valid);
        }
        if run.lanes & !tier.at_least(tier.load(&are_valid), 1) != 0 {
            return None;
        }
        for lane in 0..BLOCK {
            let date = Date::after_first(days[lane]);
            (years[lane], months[lane], days[lane]) = (date.year, date.month, date.day);
        }

        for start in (0..length).step_by(SHORT) {
            for slot in slots.iter_mut() {
                slot[start..start + SHORT].copy_from_slice(&blank[start..start + SHORT]);
            }
        }
        let mut start = 0;
        for step in steps {
            let (size, width) = (usize::from(size(step)), step.width);
            let mut values = match step.field {
                Field::Year | Field::ShortYear => years,
                Field::Month | Field::MonthName => months,
                Field::Day => days,
                Field::Hour => map(&clocks, |clock| clock / 3600),
                Field::ClockHour => map(&clocks, |clock| (clock / 3600 + 11) % 12 + 1),
                Field::HalfDay => map(&clocks, |clock| clock / 43_200),
                Field::Minute => map(&clocks, |clock| clock / 60 % 60),
                Field::Second => map(&clocks, |clock| clock % 60),
                Field::Fraction => *fractions,
            };
            if step.field == Field::ShortYear {
                values = map(&values, |year| year % 100);
            }
            // Pairs of bytes, from the last to the first. Those of a month's name overlap.
            for at in (0..size).rev().step_by(2).map(|last| last.saturating_sub(1)) {
                let pairs = match step.field {
                    Field::MonthName => {
                        map(&values, |month| (month_name(month, width) >> (8 * at)) as u16)
                    }
                    Field::HalfDay => map(&values, |half| half_day(half, width) as u16),
                    _ if size == 2 => map(&values, |value| two_digits(value as u16)),
                    _ => {
                        let pairs = map(&values, |value| two_digits((value % 100) as u16));
                        values = map(&values, |value| value / 100);
                        pairs
                    }
                };
                for (slot, pair) in slots.iter_mut().zip(&pairs) {
                    slot[start + at..start + at + 2].copy_from_slice(&pair.to_le_bytes());
                }
            }
            start += size + usize::from(step.then.length);
        }

        // Most patterns lose no zeros, and are short.
        if let [Part { spare: 0, end, .. }] = *parts
            && length <= SHORT
        {
            return run.each(
                #[inline(always)]
                |lane, out| {
                    out[..SHORT].copy_from_slice(&slots[lane][..SHORT]);
                    Some(end)
                },
            );
        }
        run.each(
            #[inline(always)]
            |lane, out| {
                let (slot, mut at) = (&slots[lane], 0);
                for &Part { start, end, spare } in parts {
                    let zeros = || (load(slot, start.into()) ^ ZEROS).trailing_zeros() as u8 / 8;
                    let start = if spare > 0 { start + zeros().min(spare) } else { start };
                    copy(&mut out[at.into()..], &slot[start.into()..], (end - start).into());
                    at += end - start;
                }
                Some(at)
            },
        )
    }))
}

/// The seconds of each time, and so many `decimals` of its fraction. One whose exponent does not suit
/// those gets seconds that no date has.
fn split(run: &Run, decimals: u8) -> ([i64; BLOCK], [u32; BLOCK]) {
    let (mut seconds, mut fractions) = (bytemuck::cast::<_, [i64; BLOCK]>(*run.words), [0; BLOCK]);
    if decimals == 0 && *run.exponents == [0; BLOCK] {
        return (seconds, fractions);
    }
    for lane in 0..BLOCK {
        let (word, scale) = (seconds[lane], -i32::from(run.exponents[lane]));
        let by = |unit: i64| (word.div_euclid(unit), word.rem_euclid(unit) as u32);
        // A constant divides more quickly.
        (seconds[lane], fractions[lane]) = match scale {
            _ if scale < decimals.into() || scale > MAX_DECIMALS.into() => (i64::MAX, 0),
            3 => by(1000),
            6 => by(1_000_000),
            9 => by(1_000_000_000),
            _ => by(POWERS[scale as usize].cast_signed()),
        };
        if let extra @ 1..=9 = scale - i32::from(decimals) {
            fractions[lane] /= POWERS[extra as usize] as u32;
        }
    }
    (seconds, fractions)
}

/// As an array's own `map`, but sure to be inlined.
#[inline(always)]
fn map<T: Copy + Default>(values: &[u32; BLOCK], change: impl Fn(u32) -> T) -> [T; BLOCK] {
    let mut changed = [T::default(); BLOCK];
    for lane in 0..BLOCK {
        changed[lane] = change(values[lane]);
    }
    changed
}
