//! Takes a [`Predictor`]'s predictions off values. All values are known, so those of one strand are
//! predicted side by side.

use bytemuck::{cast_slice, cast_slice_mut};

use super::{
    BATCH, BLOCK, Bytes, Lane, MAX_ORDER, Predictor, Scratch, Tier, vectorised, with_tier,
};

/// The 32-bit lanes in a block.
const LANES: usize = BLOCK / 4;

/// The blocks that share each load of the weights.
const SHARERS: usize = 4;

/// More channels than the format allows, and the lanes that hold a number for each.
const MAX_CHANNELS: usize = 64;
const ROW_LEN: usize = MAX_CHANNELS + LANES;

impl Predictor {
    /// Gives what each value's prediction misses. `centre` is taken off each value before it is weighed.
    pub(crate) fn residuals<L: Lane>(&self, values: &[L], centre: L, out: &mut [L]) {
        let strand = Self::strand_len(values.len());
        let batch = BATCH.next_multiple_of(SHARERS * LANES * self.channels);
        let mut room = Scratch::<i32>::new(MAX_ORDER + 2 * batch);
        let (history, predictions) = room.split_at_mut(MAX_ORDER + batch);
        let mut rows = Rows::new(self);
        let mut start = 0;
        while start < values.len() {
            let end = [strand, self.span].map(|len| (start + 1).next_multiple_of(len));
            let end = end[0].min(end[1]).min(start + batch).min(values.len());
            let known = (start % strand).min(MAX_ORDER);
            history[..MAX_ORDER - known].fill(0);
            let (own, lanes) = (&values[start - known..end], &mut history[MAX_ORDER - known..]);
            let paired = pair(own, centre, lanes);
            if !paired {
                vectorised!(|_| for (lane, value) in lanes.iter_mut().zip(own) {
                    *lane = value.minus(centre).signed() as i32;
                });
            }
            rows.load(self, start / self.span, paired);
            let predict = if paired { Rows::predict::<true> } else { Rows::predict::<false> };
            predict(&rows, history, start % self.channels, end - start, predictions);
            let pairs = values[start..end].iter().zip(&*predictions);
            vectorised!(
                |_| for (out, (value, &prediction)) in out[start..].iter_mut().zip(pairs) {
                    *out = value.minus(L::wrap(i64::from(prediction) as u64));
                }
            );
            start = end;
        }
    }
}

/// Puts 16 bits of each value, less the centre, under those of the one before it, so that one
/// multiplication weighs both. Tells whether that is all of every value.
fn pair<L: Lane>(values: &[L], centre: L, out: &mut [i32]) -> bool {
    vectorised!(|_| {
        let centred = move |value: &L| value.minus(centre).signed() as i32;
        let excess = move |value: &L| centred(value).wrapping_sub(i16::MIN.into());
        let mut any = excess(&values[0]);
        out[0] = i32::from(centred(&values[0]) as u16);
        for (out, (own, before)) in out[1..].iter_mut().zip(values[1..].iter().zip(values)) {
            (*out, any) = (centred(own) & 0xffff | centred(before) << 16, any | excess(own));
        }
        L::BYTES <= 2 || any >> 16 == 0
    })
}

/// One segment's filters. A row has one number of each channel's filter, over and over, so that a
/// block can start at any channel.
struct Rows {
    /// The halves for rounding, the shifts, and then the factors.
    lanes: Scratch<i32>,
    channels: usize,
    order: usize,
    /// The segment, and whether its weights are paired.
    loaded: Option<(usize, bool)>,
}

impl Rows {
    fn new(&Predictor { channels, order, .. }: &Predictor) -> Self {
        Self { lanes: Scratch::new((2 + order) * ROW_LEN), channels, order, loaded: None }
    }

    fn load(&mut self, from: &Predictor, segment: usize, paired: bool) {
        if self.loaded.replace((segment, paired)) == Some((segment, paired)) {
            return;
        }
        let rows = self.lanes.chunks_mut(ROW_LEN);
        for (index, row) in rows.take(2 + (self.order >> u8::from(paired))).enumerate() {
            for (channel, filter) in (segment * self.channels..).take(self.channels).enumerate() {
                let number = match index {
                    0 => (1_u32 << from.shifts[filter] >> 1) as i32,
                    1 => from.shifts[filter].into(),
                    _ => from.factor(filter, index - 2, paired),
                };
                row[channel..self.channels + LANES]
                    .iter_mut()
                    .step_by(self.channels)
                    .for_each(|lane| *lane = number);
            }
        }
    }

    /// Predicts the `len` values that follow the first [`MAX_ORDER`] of `history`, from channel `phase`
    /// on. Both slices have room for whole groups, which are [`SHARERS`] blocks for each channel.
    fn predict<const PAIRED: bool>(
        &self,
        history: &[i32],
        mut phase: usize,
        len: usize,
        out: &mut [i32],
    ) {
        let (channels, order) = (self.channels, self.order.min(MAX_ORDER));
        let (halves, lanes) = self.lanes.split_at(ROW_LEN);
        let (shifts, rows) = lanes.split_at(ROW_LEN);
        let rows = &rows.as_chunks::<ROW_LEN>().0[..order >> u8::from(PAIRED)];
        // Blocks that lie this far apart begin at the same channel.
        let (stride, step) = (LANES * channels, LANES % channels);
        with_tier!(|tier| vectorised!(tier, move |tier| {
            for group in (0..len).step_by(SHARERS * stride) {
                let (history, out) = (&history[group..], &mut out[group..]);
                for at in (0..stride.min(len - group)).step_by(LANES) {
                    let own = phase % MAX_CHANNELS;
                    let mut sums = [block(tier, &halves[own..]); SHARERS];
                    let past: [&[i32; MAX_ORDER + LANES]; SHARERS] =
                        std::array::from_fn(|i| &history[at + i * stride..].as_chunks().0[0]);
                    for (row, index) in rows.iter().zip(0..MAX_ORDER >> u8::from(PAIRED)) {
                        let (factors, tap) = (block(tier, &row[own..]), index << u8::from(PAIRED));
                        for i in 0..SHARERS {
                            let values = block(tier, &past[i][MAX_ORDER - 1 - tap..]);
                            let products = match PAIRED {
                                true => tier.mul_add_i16(factors, values),
                                false => tier.mul_i32(factors, values),
                            };
                            sums[i] = tier.add::<u32>(sums[i], products);
                        }
                    }
                    let shifts = block(tier, &shifts[own..]);
                    for i in 0..SHARERS {
                        let out = cast_slice_mut(&mut out[at + i * stride..][..LANES]);
                        out[0] = tier.bytes(tier.shr_i32(sums[i], shifts));
                    }
                    phase += step;
                    phase -= if phase >= channels { channels } else { 0 };
                }
            }
        }));
    }
}

/// The first lanes.
#[inline(always)]
fn block<T: Tier>(tier: T, lanes: &[i32]) -> T::Block {
    tier.load(&cast_slice::<_, Bytes>(&lanes[..LANES])[0])
}
