//! `format/chunk.md`: Contexts.

use super::codebook::{Bucket, Codebook};
use super::pages;
use super::stream::Body;

impl Body<'_> {
    pub fn contexts(&mut self, w: u32, n: usize) -> Vec<u64> {
        let Codebook { base, buckets, .. } = Codebook::designed(&mut self.input, w, self.seen);
        let levels = self.parameters(8, buckets.len());
        let count = self.input.number_in(1, 8);
        let lags: Vec<usize> = (0..count).map(|_| self.input.number_in(64, n.max(64))).collect();
        let k = self.input.number_in(1, 16);
        let bounds: Vec<u64> = (1..k).map(|_| self.input.bits(8)).collect();
        assert!(bounds.is_sorted(), "a bound is less than the one before");

        let (mut contexts, mut left) = (Vec::new(), n);
        for context in 1..=k {
            let m = if context < k { self.input.number_in(0, left) } else { left };
            left -= m;
            contexts.push(self.stream(8, m).into_iter());
        }
        if contexts.iter().filter(|symbols| symbols.len() > 0).count() > 1 {
            self.seen.note(format!("contexts of width {w}"));
            self.seen.note_if(count > 1, "contexts from several lags");
        }

        // The counts add up to n, so if no context runs out, all are used up.
        let mut s: Vec<usize> = Vec::new();
        for i in 0..n {
            let reached = lags.iter().filter(|&&lag| lag <= i);
            let activity = reached.map(|lag| levels[s[i - lag]]).sum::<u64>() % 256;
            let context = bounds.iter().filter(|&&bound| bound <= activity).count();
            s.push(contexts[context].next().expect("a context runs out") as usize);
        }
        let batch: Vec<Bucket> = s.into_iter().map(|symbol| buckets[symbol]).collect();
        self.seen.note_if(batch.iter().any(|bucket| bucket.size > 1), "contexts with offsets");
        let offsets = pages::offsets(&mut self.input, &batch, self.seen);
        let each = batch.iter().zip(offsets);
        each.map(|(bucket, offset)| (u128::from(base) + bucket.first + offset.value) as u64)
            .collect()
    }
}
