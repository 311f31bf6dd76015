//! A code's lengths on all the integers, those past 2^64 included: a heavy tail has weight there.

use crate::codes::{Bucket, Code, Codebook, Family};
use crate::design::Lengths;

/// Lengths are listed up to the octave of this magnitude. By then every law is a pure power.
pub(super) const LAST_MAGNITUDE: u64 = 60;

/// Consecutive values whose words have one length.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) start: f64,
    pub(super) size: f64,
    pub(super) length: f64,
}

/// How lengths go on after the listed runs.
pub(super) enum Ending {
    /// There are no more words.
    Stop,
    /// This run follows, and then ever more of its size, each one bit longer.
    Steps(Run),
    /// The last octave repeats, each time twice as wide and this many bits longer.
    Octaves(f64),
    /// The same with one bit, plus the growth of a prefix: the word, in this code, of a number that
    /// has this value in the last octave and rises by one an octave.
    Magnitudes(Code, u64),
}

pub(super) struct Profile {
    pub(super) runs: Vec<Run>,
    pub(super) ending: Ending,
}

/// A bucket's short words, then its long ones.
fn runs_of(bucket: &Bucket) -> [Run; 2] {
    let (width, short) = bucket.short_offsets();
    let (start, length) = (bucket.first as f64, bucket.prefix.len() as f64 + f64::from(width));
    let long = (bucket.size - short) as f64;
    let short = Run { start, size: short as f64, length };
    [short, Run { start: start + short.size, size: long, length: length + 1.0 }]
}

impl Profile {
    pub(super) fn of(lengths: Lengths) -> Self {
        match lengths {
            Lengths::Of(code) => Self::of_code(code),
            Lengths::UnaryStart(words) => {
                let mut profile = Self::flat(words, (words + 1) as f64);
                let unary = (0..words).map(|n| runs_of(&Code::UNARY.bucket_of(n))[0]);
                profile.runs.splice(..0, unary);
                profile
            }
            Lengths::Golombs(least, most) => {
                let width = f64::from(least.ilog2());
                let (power, short) =
                    (2.0 * width.exp2(), ((2 << least.ilog2()) - u128::from(least)) as f64);
                let runs = vec![
                    Run { start: 0.0, size: short, length: width + 1.0 },
                    Run { start: short, size: least as f64, length: width + 2.0 },
                ];
                let step = Run { start: power, size: most as f64, length: width + 3.0 };
                Self { runs, ending: Ending::Steps(step) }
            }
        }
    }

    /// One length for every value from `first` on, which must lie below the last octave.
    pub(super) fn flat(first: u64, length: f64) -> Self {
        let (start, far) = (first as f64, (1_u64 << LAST_MAGNITUDE) as f64);
        let runs =
            vec![Run { start, size: far - start, length }, Run { start: far, size: far, length }];
        Self { runs, ending: Ending::Octaves(0.0) }
    }

    pub(super) fn of_code(code: Code) -> Self {
        let (family, k) = (code.family(), code.parameter().unwrap_or(0));
        let ending = match family {
            Family::Unary | Family::Golomb | Family::Rice => {
                return Self::of_codebook(&code.into());
            }
            Family::Gamma | Family::ExpGolomb | Family::CodeK | Family::Yokoo => {
                Ending::Octaves(2.0)
            }
            Family::Delta => Ending::Magnitudes(Code::GAMMA, LAST_MAGNITUDE),
            Family::Omega | Family::Levenshtein => {
                Ending::Magnitudes(Code::OMEGA, LAST_MAGNITUDE - 1)
            }
        };
        // Low bits stretch a code, which keeps all its octaves in view.
        let (unshifted, shift) = (Code::nearest(family, k.min(0)), k.max(0) as f64);
        let stretch = |Run { start, size, length }| Run {
            start: start * shift.exp2(),
            size: size * shift.exp2(),
            length: length + shift,
        };
        let near = unshifted.buckets().take_while(|bucket| bucket.first <= 1 << LAST_MAGNITUDE);
        Self { runs: near.flat_map(|bucket| runs_of(&bucket)).map(stretch).collect(), ending }
    }

    pub(super) fn of_codebook(codebook: &Codebook) -> Self {
        let mut runs: Vec<Run> = codebook.listed().iter().flat_map(runs_of).collect();
        let Some(bucket) = codebook.ending() else { return Self { runs, ending: Ending::Stop } };
        // One bucket's long words are as long as the next one's short words.
        let [_, long] = runs_of(bucket);
        runs.pop();
        Self { runs, ending: Ending::Steps(Run { size: bucket.size as f64, ..long }) }
    }
}
