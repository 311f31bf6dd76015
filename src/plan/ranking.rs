//! Where estimates are too close to tell, ranks offers by writing an excerpt of the stream.

use super::Planner;
use super::estimate::STEP_BITS;
use super::offers::{Offer, Round};
use super::sample::parts;
use super::stream::Stream;
use super::study::Study;
use crate::kernel::{BitWriter, Buffer};

/// The second offer is written too if its price on the excerpt is within this share of the first's. Rare values
/// weigh much under a penalty or a forced code, and an excerpt misses them, so the share is larger then.
const TIE: f32 = 0.005;
const UNSURE_TIE: f32 = 0.04;

impl Study<'_> {
    /// Of offers in order of price, ranks those within the level's margin. Returns how many of the first are to be
    /// written in full.
    pub(super) fn contenders(&self, offers: &mut Vec<Offer>, later: &[Round]) -> usize {
        let within = |offers: &[Offer], share: f32| {
            let most = offers[0].price + share * offers[0].price.abs();
            offers.partition_point(|offer| offer.price <= most)
        };
        // An estimate is of the mean length with a designed code, and says little of anything else.
        let (close, tie, most) = match self.planner.trusts_estimates() {
            true if offers[0].is_exact() => return 1,
            // Matches take the place of later rounds, whose gain is not known yet.
            true => {
                let close = within(offers, self.effort().margin)
                    .max(1 + usize::from(offers[0].has_matches()));
                (close.min(self.effort().rivals), TIE, 1 + usize::from(self.planner.may_fork))
            }
            false => (offers.len(), UNSURE_TIE, 2),
        };
        if close < 2 {
            // Under a bit per value, writing is quick, and estimates rest on so few exceptions that one may be
            // three times another by chance, and two exceptions more.
            let doubted = 3.0 * offers[0].price + 2.0 * STEP_BITS / self.sample_size() as f32;
            return if offers[1].price < doubted.min(1.0) { most } else { 1 };
        }
        // Matches may reach beyond an excerpt, so an offer of them comes last and is written unranked.
        offers.truncate(close);
        let matches = Vec::from_iter(offers.extract_if(.., |offer| offer.has_matches()));
        if offers.len() > 1 {
            let (effort, excerpt) = (&self.effort().for_ranking(), self.excerpt());
            let planner = Planner { effort, may_fork: false, ..self.planner };
            let values = excerpt.as_ref().map_or(self.values(), Buffer::values);
            let stream = Stream { values, geometry: self.known_geometry(), ..self.stream };
            let study = Study::new(planner, stream, self.open);
            for offer in &mut *offers {
                let out = &mut BitWriter::new(values.bytes().len() / 2);
                let plan = study.take(out, offer, later, None, false).expect("it has no rival");
                offer.price = study.price_of(&plan, out, 0);
            }
            offers.sort_by(|a, b| a.price.total_cmp(&b.price));
            offers.truncate(if excerpt.is_some() { within(offers, tie).clamp(1, most) } else { 1 });
        }
        offers.extend(matches);
        // Prices from an excerpt are no ceilings, so all that are left get written.
        offers.iter_mut().for_each(|offer| offer.price = 0.0);
        offers.len()
    }

    /// A few parts of the stream end to end, each of whole rows or cycles, unless they would be most of it.
    fn excerpt(&self) -> Option<Buffer> {
        /// The share of the stream, and the fewest values and rows in a part.
        const SHARE: usize = 8;
        const SHORTEST_PART: usize = 8192;
        const FEWEST_ROWS: usize = 6;

        let (geometry, len) = (self.known_geometry(), self.len());
        let row = geometry.strides().iter().copied().chain(geometry.closest_lag).max().unwrap_or(1);
        let part = SHORTEST_PART.div_ceil(row).max(FEWEST_ROWS) * row;
        let count = (len / SHARE / part).max(2);
        (2 * count * part <= len).then(|| parts(self.values(), part, count))
    }
}
