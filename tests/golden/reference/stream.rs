//! `format/chunk.md`: the body of a chunk, and its streams.

use std::iter::repeat_n;

use super::codebook::Codebook;
use super::fields::{Bits, as_signed, largest, unzigzag};
use super::{Seen, pages};

/// The `n` values, of `w` bits each, in the body of a chunk.
pub fn body(bytes: &[u8], w: u32, n: usize, seen: &mut Seen) -> Vec<u64> {
    let mut body = Body { input: Bits::new(bytes), depth: 0, allowance: 32 * n + 65_536, seen };
    let values = body.stream(w, n);
    body.input.finish();
    values
}

pub struct Body<'a> {
    pub input: Bits<'a>,
    depth: usize,
    /// What the counts of the remaining streams may add up to.
    allowance: usize,
    pub seen: &'a mut Seen,
}

impl Body<'_> {
    /// Each kind of stream works modulo 2^64, and its values are brought below 2^`w` here.
    pub fn stream(&mut self, w: u32, n: usize) -> Vec<u64> {
        if n == 0 {
            return Vec::new();
        }
        self.allowance = self.allowance.checked_sub(n).expect("the streams hold too many values");
        self.depth += 1;
        assert!(self.depth <= 24, "streams nest too deep");
        let tag = match self.input.bits(4) {
            15 => self.input.number().saturating_add(15),
            tag => tag,
        };
        self.seen.note(format!("tag {tag} of width {w}"));
        let values = match tag {
            0 => (0..n).map(|_| self.input.bits(w)).collect(),
            1 => vec![self.input.signed(w); n],
            2..=4 => self.coded(tag, w, n),
            5 => self.delta(w, n),
            6 => self.divisor(w, n),
            7 => self.runs(w, n),
            8 | 16 => self.dictionary(1, w, n),
            9 => self.dictionary(2, w, n),
            10 => self.classes(w, n),
            11 => self.predict(w, n),
            12 => self.channels(w, n),
            13 => self.matches(w, n),
            14 => self.packed(w, n),
            15 => self.patches(w, n),
            17 => self.transpose(w, n),
            18 => self.neighbours(w, n),
            19 => self.contexts(w, n),
            _ => panic!("tag {tag} needs a newer release"),
        };
        self.depth -= 1;
        assert_eq!(values.len(), n, "the values of a stream with tag {tag}");
        values.into_iter().map(|value| value & largest(w)).collect()
    }

    /// A stream of a transform's parameters, whose words are not those of the chunk's values.
    pub fn parameters(&mut self, w: u32, n: usize) -> Vec<u64> {
        let words = self.seen.word_lengths.len();
        let values = self.stream(w, n);
        self.seen.word_lengths.truncate(words);
        values
    }

    /// The rising positions, below `n`, that a stream of `k` gaps stands for.
    pub fn positions(&mut self, k: usize, n: usize) -> Vec<usize> {
        let mut next = 0;
        let position = |gap: u64| {
            next += gap + 1;
            assert!(next <= n as u64, "a position lies past the end");
            next as usize - 1
        };
        self.parameters(32, k).into_iter().map(position).collect()
    }

    /// A stream of places, counts or the like.
    fn indices(&mut self, w: u32, n: usize) -> Vec<usize> {
        self.stream(w, n).into_iter().map(|value| value as usize).collect()
    }

    fn coded(&mut self, tag: u64, w: u32, n: usize) -> Vec<u64> {
        let zigzag = tag != 3 && self.input.bit();
        self.seen.note(format!("tag {tag} with zigzag {}", u8::from(zigzag)));
        let codebook = match tag {
            2 => Codebook::named(&mut self.input, w, self.seen),
            3 => Codebook::designed(&mut self.input, w, self.seen),
            _ => Codebook::saved(&mut self.input, w, self.seen),
        };
        let values = pages::read(&mut self.input, &codebook, n, self.seen);
        if zigzag { values.into_iter().map(unzigzag).collect() } else { values }
    }

    fn delta(&mut self, w: u32, n: usize) -> Vec<u64> {
        let lag = self.input.number_in(0, (1 << 18) - 1) + 1;
        self.seen.note_if(lag > 1, "delta at a lag");
        let h = lag.min(n);
        let mut x = [self.parameters(w, h), self.stream(w, n - h)].concat();
        for i in lag..n {
            x[i] = x[i].wrapping_add(x[i - lag]);
        }
        x
    }

    fn divisor(&mut self, w: u32, n: usize) -> Vec<u64> {
        let offset = self.input.signed(w);
        let divisor = self.input.unsigned(w);
        let inexact = self.input.bit();
        self.seen.note_if(divisor > 1, if inexact { "inexact divisor" } else { "exact divisor" });
        let q = self.stream(w, n);
        let r = if inexact { self.stream(w, n) } else { vec![0; n] };
        (0..n).map(|i| offset.wrapping_add(divisor.wrapping_mul(q[i])).wrapping_add(r[i])).collect()
    }

    fn runs(&mut self, w: u32, n: usize) -> Vec<u64> {
        let common = self.input.signed(w);
        let k = self.input.number_in(0, n);
        let exceptions = self.stream(w, k);
        let gaps = self.indices(32, k);
        let mut x = Vec::new();
        for j in 0..k {
            assert!(x.len() + gaps[j] < n, "an exception lies past the end");
            x.extend(repeat_n(common, gaps[j]));
            x.push(exceptions[j]);
        }
        x.resize(n, common);
        x
    }

    /// A dictionary whose entries are `size` values each: single ones, or pairs.
    fn dictionary(&mut self, size: usize, w: u32, n: usize) -> Vec<u64> {
        self.seen.note_if(!n.is_multiple_of(size), "pairs of odd length");
        let h = n.div_ceil(size);
        let k = self.input.number_in(1, h);
        let p = [8, 16, 32].into_iter().find(|&p| k as u64 <= 1 << p).unwrap();
        self.seen.note(format!("places of width {p}"));
        let entries = self.parameters(w, size * k);
        let places = self.indices(p, h);
        (0..n).map(|i| entries[size * places[i / size] + i % size]).collect()
    }

    fn classes(&mut self, w: u32, n: usize) -> Vec<u64> {
        assert!(n.div_ceil(64) <= 65_536, "there are too many groups");
        let labels = self.parameters(8, n.div_ceil(64));
        assert!(labels.iter().all(|&label| label < 16), "a label is 16 or more");
        self.seen.note_if(labels.iter().any(|&label| label != labels[0]), "several classes");
        self.interleave(w, n, 16, |i| labels[i / 64] as usize)
    }

    fn channels(&mut self, w: u32, n: usize) -> Vec<u64> {
        let c = self.input.number_in(2, 64);
        self.interleave(w, n, c, |i| i % c)
    }

    /// Reads `streams` streams, of which number `owner(i)` has value `i`.
    fn interleave(
        &mut self,
        w: u32,
        n: usize,
        streams: usize,
        owner: impl Fn(usize) -> usize,
    ) -> Vec<u64> {
        let mut x = vec![0; n];
        for j in 0..streams {
            let places: Vec<usize> = (0..n).filter(|&i| owner(i) == j).collect();
            for (value, i) in self.stream(w, places.len()).into_iter().zip(places) {
                x[i] = value;
            }
        }
        x
    }

    fn predict(&mut self, w: u32, n: usize) -> Vec<u64> {
        let centre = self.input.signed(w);
        let order = 4 * self.input.number_in(1, 8);
        let channels = self.input.number_in(1, 48);
        let span = 64 * self.input.number_in(1, 4096);
        let filters = n.div_ceil(span) * channels;
        let shifts = self.parameters(8, filters);
        assert!(shifts.iter().all(|&shift| shift < 32), "a shift is 32 or more");
        let weights = self.parameters(16, filters * order);
        let mut x = self.stream(w, n);

        let weighs = weights.iter().any(|&weight| weight != 0);
        self.seen.note_if(weighs, &format!("filters of width {w}"));
        self.seen.note_if(weighs && channels > 1, "filters for several channels");
        self.seen.note_if(weighs && n > span, "filters for several spans");
        self.seen.note_if(weighs && order == 32, "filters of order 32");

        let factor = n.div_ceil(1024);
        let strand = 64 * factor + if factor.is_multiple_of(2) { 64 } else { 0 };
        for i in 0..n {
            let f = i / span * channels + i % channels;
            let mut sum = (1_i128 << shifts[f]) / 2;
            for t in 1..=order.min(i % strand) {
                let weight = as_signed(weights[(t - 1) * filters + f], 16);
                let h = as_signed(x[i - t].wrapping_sub(centre), w);
                sum += i128::from(weight) * i128::from(h);
            }
            let p = as_signed(sum as u64, 32).div_euclid(1 << shifts[f]);
            x[i] = x[i].wrapping_add_signed(p);
        }
        x
    }

    fn patches(&mut self, w: u32, n: usize) -> Vec<u64> {
        let k = self.input.number_in(0, n);
        self.seen.note(if k > 0 { "some patches" } else { "no patches" });
        let positions = self.positions(k, n);
        let corrections = self.parameters(w, k);
        let mut x = self.stream(w, n);
        for (i, correction) in positions.into_iter().zip(corrections) {
            x[i] = x[i].wrapping_add(correction);
        }
        x
    }

    fn transpose(&mut self, w: u32, n: usize) -> Vec<u64> {
        let c = self.input.number_in(2, 65_536);
        let y = self.stream(w, n);
        let r = n / c;
        self.seen.note_if(r > 1 && r * c == n, "transpose of whole rows");
        self.seen.note_if(r > 1 && r * c < n, "transpose with a tail");
        (0..n).map(|i| if i < r * c { y[i % c * r + i / c] } else { y[i] }).collect()
    }

    fn matches(&mut self, w: u32, n: usize) -> Vec<u64> {
        let k = self.input.number_in(0, n);
        let m = self.input.number_in(0, n);
        let [gaps, lengths, distances] = [(); 3].map(|()| self.indices(32, k));
        let literals = self.stream(w, m);
        let mut literals = &literals[..];
        let mut distance = 1;
        let mut x: Vec<u64> = Vec::new();
        for j in 0..k {
            x.extend(literals.split_off(..gaps[j]).expect("the literals run out"));
            if distances[j] != 0 {
                distance = distances[j];
            }
            self.seen.note_if(distances[j] == 0, "match at the last distance");
            self.seen.note_if(lengths[j] > distance, "match that overlaps itself");
            assert!(distance <= x.len() && x.len() + lengths[j] <= n, "a match is out of bounds");
            for _ in 0..lengths[j] {
                x.push(x[x.len() - distance]);
            }
        }
        x.extend(literals);
        x
    }
}
