//! `format/chunk.md`: Neighbours.

use super::fields::as_signed;
use super::stream::Body;

impl Body<'_> {
    pub fn neighbours(&mut self, w: u32, n: usize) -> Vec<u64> {
        let centre = self.input.signed(w);
        let dropped = self.input.bits(4);
        let k = self.input.number_in(1, 16);
        let lags: Vec<usize> = (0..k).map(|_| self.input.number_in(32, n.max(32))).collect();
        let span = self.input.number_in(64, 1 << 22);
        let filters = n.div_ceil(span);
        let shifts = self.parameters(8, filters);
        assert!(shifts.iter().all(|&shift| shift < 32), "a shift is 32 or more");
        let weights = self.parameters(16, filters * 2 * k);
        let mut x = self.stream(w, n);

        let mut clamps = false;
        let mut h: Vec<i64> = Vec::new();
        for i in 0..n {
            let f = i / span;
            let mut sum = (1_i64 << shifts[f]) / 2;
            for (t, lag) in lags.iter().enumerate() {
                for further in 0..2 {
                    let weight = as_signed(weights[(2 * t + further) * filters + f], 16);
                    sum += weight * i.checked_sub(lag + further).map_or(0, |j| h[j]);
                }
            }
            x[i] = x[i].wrapping_add_signed(as_signed(sum as u64, 32).div_euclid(1 << shifts[f]));
            let d = as_signed(x[i].wrapping_sub(centre), w.min(32)).div_euclid(1 << dropped);
            h.push(d.clamp(-32_768, 32_767));
            clamps |= h[i] != d;
        }

        if weights.iter().any(|&weight| weight != 0) {
            self.seen.note(format!("neighbours of width {w}"));
            self.seen.note_if(k > 1, "neighbours at several lags");
            self.seen.note_if(filters > 1, "neighbours in several spans");
            self.seen.note_if(dropped > 0, "neighbours with dropped bits");
            self.seen.note_if(clamps, "neighbours that are clamped");
        }
        x
    }
}
