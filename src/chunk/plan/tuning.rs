//! What each level spends on choosing, and what it asks of a stage.

use super::Open;
use crate::Level;
use crate::optimiser::designed::Effort;

pub(super) struct Tuning {
    pub(super) open: Open,
    /// The values counted to design a codebook.
    pub(super) sample: usize,
    pub(super) effort: Effort,
    /// A shorter stream is not tried with classes, which would take longer than coding it.
    pub(super) long: usize,

    /// The values looked at to compare shapes.
    pub(super) glance: usize,
    /// The longest lag that is found unaided.
    pub(super) lags: usize,
    /// The most weights in a filter.
    pub(super) order: usize,
    pub(super) classes: usize,
    /// The share of the size that a stage must save for each pass that it adds to decoding.
    pub(super) toll: f32,
    /// Routes whose estimates lie within this share of the best are all written.
    pub(super) doubt: f32,
}

impl Tuning {
    /// The cheapest of some routes, and if the level is thorough, those within `margin` of it.
    pub(super) fn contenders<R>(&self, priced: Vec<(f32, R)>, margin: f32) -> Vec<R> {
        let cheapest =
            priced.iter().map(|(price, _)| *price).enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let (first, least) = cheapest.unwrap_or_default();
        let contends = |place: usize, price: f32| {
            place == first || (self.is_thorough() && price <= least + margin)
        };
        priced
            .into_iter()
            .enumerate()
            .filter(|(place, (price, _))| contends(*place, *price))
            .map(|(_, (_, route))| route)
            .collect()
    }

    /// Whether routes are compared by writing them.
    pub(super) fn is_thorough(&self) -> bool {
        self.doubt > 0.0
    }

    pub(super) fn of(level: Level) -> &'static Self {
        match level {
            Level::Fast => &FAST,
            Level::Default => &DEFAULT,
            Level::Best => &BEST,
        }
    }
}

const FAST: Tuning = Tuning {
    open: Open::DIVISOR.with(Open::DELTA).with(Open::RUNS),
    sample: 1024,
    effort: Effort { buckets: 24, worth: 0.002, detail: 8, attempts: 1 },
    glance: 384,
    lags: 8,
    toll: 0.02,
    ..DEFAULT
};

const DEFAULT: Tuning = Tuning {
    open: Open::ALL.without(Open::MATCHES),
    sample: 4096,
    effort: Effort { buckets: 64, worth: 0.0005, detail: 24, attempts: 1 },
    long: 4096,

    glance: 768,
    lags: 64,
    order: 8,
    classes: 4,
    toll: 0.01,
    doubt: 0.0,
};

const BEST: Tuning = Tuning {
    open: Open::ALL,
    sample: 16384,
    effort: Effort { buckets: 127, worth: 0.0, detail: 64, attempts: 4 },
    long: 512,

    glance: 2048,
    lags: 4096,
    order: 32,
    classes: 8,
    toll: 0.001,
    doubt: 0.03,
};
