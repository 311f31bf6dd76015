//! Runs of the commonest value. A prefix code spends at least a bit on each value, so sparse data is
//! coded as its *exceptions* and the gaps between them.

use super::Offers;
use crate::chunk::Kind;
use crate::optimiser::lg::entropy_bits;
use crate::plan::estimate::{ROUNDING_BITS, STEP_BITS};
use crate::plan::price;
use crate::plan::study::Study;
use crate::plan::tree::Step;

pub(super) fn propose(study: &Study, offers: &mut Offers) {
    /// If the commonest value has less, its one bit is about what it is worth.
    const LEAST_SHARE: f32 = 0.55;

    let plain = study.plain();
    let exceptions = 1.0 - plain.share;
    if plain.share > LEAST_SHARE {
        // An exception and its gap are two words, from two codebooks, and short gaps suit whole bits badly.
        let rounding = (2.0 + 4.0 * exceptions) * ROUNDING_BITS * exceptions;
        let bits = plain.bits + rounding + STEP_BITS / study.len() as f32;
        let open = study.open.flattened(&[]).without(&[Kind::Matches]);
        offers.add_timed(bits, exceptions * price::time(Kind::Runs), vec![Step::Runs], open);
    }
}

/// A series may mark its missing values with one that lies far off, as NumPy's times do. Each mark spoils
/// two differences, unless the marks are taken out first.
pub(super) fn propose_marks(study: &Study, offers: &mut Offers) {
    /// What the series is taken to lose with its filters, which cannot follow. Chosen, not tuned.
    const HANDICAP: f32 = 1.15;

    let (plain, width) = (study.plain(), study.values().width);
    let is_series = study.open.has(Kind::Delta) && study.len() >= study.effort().shortest;
    if !is_series || !(0.02..0.9).contains(&plain.share) {
        return;
    }
    let (mark, origin) = (plain.mode, study.stream.sign.origin(width));
    let below = study.own().iter().filter(|&&value| value ^ origin < mark ^ origin).count();
    let is_extreme =
        below == 0 || below as f32 + 0.5 >= (1.0 - plain.share) * study.own().len() as f32;
    if !is_extreme || !study.geometry().strides().is_empty() {
        return;
    }
    let [own, before] = [0, 1].map(|back| study.sample().after(1).at(back));
    let known = own.iter().zip(&*before).filter(|&(&own, &before)| own != mark && before != mark);
    let steps: Vec<u64> = known.map(|(own, before)| own.wrapping_sub(*before)).collect();
    if steps.len() >= own.len() / 16 {
        let (others, len) = (1.0 - plain.share, study.len() as f32);
        let places = entropy_bits([plain.share * len, others * len]) / len;
        let bits = others * (study.estimate(&steps).bits + ROUNDING_BITS) + places;
        let open = study.open.flattened(&[Kind::Delta]);
        offers.add_timed(HANDICAP * bits, others * price::time(Kind::Runs), vec![Step::Runs], open);
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::tests::{route, series};

    #[test]
    fn it_is_taken_where_a_bit_per_value_is_too_much() {
        let sparse =
            |odds: u8| series(|rng, _| if rng.u8(..odds) == 0 { rng.i64(1..9) } else { 0 });
        assert_eq!(route(&sparse(20), &[]).transform.split('+').next(), Some("runs"));
        assert!(!route(&sparse(2), &[]).transform.contains("runs"));
    }

    #[test]
    fn marks_for_missing_values_are_taken_out_of_a_series() {
        let mut time = 1_700_000_000;
        let times = series(|rng, _| {
            time += rng.i64(0..64);
            if rng.u8(..5) == 0 { i64::MIN } else { time }
        });
        // The steps take 6.4 bits each, and the places 0.72 for each value.
        let route = route(&times, &[]);
        assert!(route.transform.starts_with("runs+delta"), "{}", route.transform);
        assert!(route.streams[0].bits < 61 * times.len() / 10);
    }

    #[test]
    fn exceptions_that_are_mostly_equal_take_under_a_bit_too() {
        // The entropy is 0.469 bits for where they are, and 0.029 for what they are.
        let values =
            series(|rng, _| if rng.u8(..10) > 0 { 0 } else { 1 + i64::from(rng.u8(..20) == 0) });
        let bits = route(&values, &[]).streams[0].bits as f64 / values.len() as f64;
        assert!(bits < 0.52, "{bits}");
    }
}
