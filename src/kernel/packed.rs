//! Bit-packing with exceptions: each block of 64 values has one width, and the few values that do not
//! fit it have their high bits patched in afterwards, as in PFOR (Zukowski et al., 2006).

use super::scan::list_ones;
use super::tier::Bytes;
use super::{
    BATCH, BLOCK, BitReader, BitWriter, Lane, Scratch, Sink, Tier, offsets, vectorised, with_tier,
};

/// Where the range of each block's fields lies.
#[derive(Clone, Copy)]
pub(crate) struct Packing<L> {
    pub(crate) base: L,
    /// Whether `base` is the middle of that range. Otherwise it is its start.
    pub(crate) is_centred: bool,
}

/// The values that do not fit their blocks.
pub(crate) struct Exceptions<'a, L> {
    /// How many other values lie before each, since the last.
    pub(crate) gaps: &'a [u32],
    /// What each has above its block's width, as a signed number.
    pub(crate) highs: &'a [L],
}

/// The binary digits in each number. Near a power of two above 2^24 it may say one more.
#[inline(always)]
fn bit_lengths<L: Lane>(numbers: &[L; BLOCK]) -> Bytes {
    let mut lengths = [0; BLOCK];
    if const { L::BYTES < 8 } {
        lengths.iter_mut().zip(numbers).for_each(|(e, number)| *e = exponent(number.wide() as u32));
        lengths.iter_mut().for_each(|e| *e = length_of(*e));
        return lengths;
    }
    let mut halves = [[0; 2]; BLOCK];
    let pairs = halves.as_flattened_mut().iter_mut().zip(bytemuck::cast_slice(numbers));
    pairs.for_each(|(e, &half)| *e = exponent(half));
    for (length, [low, high]) in lengths.iter_mut().zip(halves) {
        *length = if high > 0 { 32 + length_of(high) } else { length_of(low) };
    }
    lengths
}

/// The biased exponent of a number as a float, or 255 from 2^31 on. Every vector unit converts to
/// floats, but few count leading zeros.
#[inline(always)]
fn exponent(number: u32) -> u8 {
    ((number as i32 as f32).to_bits() >> 23).min(255) as u8
}

#[inline(always)]
fn length_of(exponent: u8) -> u8 {
    exponent.saturating_sub(126).min(32)
}

impl<L: Lane> Packing<L> {
    /// The value that a field of zero stands for, in a block of this width.
    #[inline(always)]
    fn origin(self, width: u8) -> L {
        self.base.minus(L::wrap(
            u64::from(self.is_centred & (width > 0)) << (width.wrapping_sub(1) % 64),
        ))
    }

    /// What an exception has above its block's width.
    pub(crate) fn high_bits(self, value: L, width: u8) -> L {
        L::wrap((value.minus(self.origin(width)).signed() >> (width % 64)) as u64)
    }

    /// The least width of each block that leaves it at most `most` exceptions, and their positions.
    pub(crate) fn fit(self, values: &[L], most: u32) -> (Scratch<u8>, Scratch<u32>) {
        let mut widths = Scratch::new(values.len().div_ceil(BLOCK));
        let mut positions = Scratch::new(widths.len() * most as usize + BLOCK);
        let (mut lengths, mut count) = ([[0; BLOCK]; BATCH / BLOCK], 0);
        let batches = values.chunks(BATCH).zip(widths.chunks_mut(BATCH / BLOCK));
        for ((batch, widths), start) in batches.zip((0..).step_by(BATCH)) {
            let longest = self.measure(batch, &mut lengths);
            fit_widths(&lengths, most, longest.max(1), widths);
            if most > 0 {
                count += list_exceptions(&lengths, widths, start, &mut positions[count..]);
            }
        }
        (widths, positions.truncated(count))
    }

    /// Gives the width that each value needs, and zeros after those. Returns the greatest.
    fn measure(self, values: &[L], lengths: &mut [Bytes]) -> u8 {
        let (Self { base, is_centred }, (blocks, rest)) = (self, values.as_chunks());
        let mut last = [base; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        let (lengths, unused) = lengths.split_at_mut(values.len().div_ceil(BLOCK));
        unused.fill([0; BLOCK]);
        vectorised!(|_| {
            for (index, lengths) in lengths.iter_mut().enumerate() {
                let mut offsets = [L::ZERO; BLOCK];
                for (offset, value) in offsets.iter_mut().zip(blocks.get(index).unwrap_or(&last)) {
                    *offset = value.minus(base);
                }
                if is_centred {
                    offsets.iter_mut().for_each(|offset| *offset = offset.zigzag());
                }
                *lengths = bit_lengths(&offsets);
            }
            lengths.as_flattened().iter().fold(0, |longest, &length| length.max(longest))
        })
    }

    /// Writes the low bits of the values. The last block is filled up.
    pub(crate) fn pack(self, values: &[L], widths: &[u8], out: &mut BitWriter) {
        for (batch, widths) in values.chunks(BATCH).zip(widths.chunks(BATCH / BLOCK)) {
            match widths.iter().fold(0, |widest, &width| width.max(widest)) {
                ..=8 => pack_fields(&self.fields::<u8>(batch, widths), widths, out),
                9..=16 if const { L::BYTES > 2 } => {
                    pack_fields(&self.fields::<u16>(batch, widths), widths, out)
                }
                17..=32 if const { L::BYTES > 4 } => {
                    pack_fields(&self.fields::<u32>(batch, widths), widths, out)
                }
                _ => pack_fields(&self.fields::<L>(batch, widths), widths, out),
            }
        }
    }

    /// The low bits of each value less its block's origin.
    fn fields<F: Lane>(self, values: &[L], widths: &[u8]) -> Scratch<[F; BLOCK]> {
        let (mut fields, (blocks, rest)) = (Scratch::new(widths.len()), values.as_chunks());
        let mut last = [self.base; BLOCK];
        last[..rest.len()].copy_from_slice(rest);
        vectorised!(
            |_| for (index, (fields, &width)) in fields.iter_mut().zip(widths).enumerate() {
                let (block, origin, mut own) =
                    (blocks.get(index).unwrap_or(&last), self.origin(width), [F::ZERO; BLOCK]);
                own.iter_mut()
                    .zip(block)
                    .for_each(|(field, value)| *field = F::wrap(value.minus(origin).wide()));
                *fields = own;
            }
        );
        fields
    }

    /// Fills the sink, from whole bytes. No width may exceed that of `L`. Returns whether every
    /// exception lay within the values.
    pub(crate) fn unpack(
        self,
        widths: &[u8],
        exceptions: Exceptions<L>,
        input: &mut BitReader,
        sink: &mut Sink<L>,
    ) -> bool {
        let (Exceptions { gaps, highs }, count) = (exceptions, sink.own().len());
        let (mut patched, mut next) = (0, 0_u64);
        sink.fill(0..count, BATCH, &mut |start, batch| {
            let widths = &widths[start / BLOCK..][..batch.len().div_ceil(BLOCK)];
            let (blocks, rest) = batch.as_chunks_mut();
            self.unpack_blocks(widths, input, blocks);
            if !rest.is_empty() {
                let mut last = [[L::ZERO; BLOCK]];
                self.unpack_blocks(&widths[blocks.len()..], input, &mut last);
                rest.copy_from_slice(&last[0][..rest.len()]);
            }
            let left = Exceptions { gaps: &gaps[patched..], highs: &highs[patched..] };
            patched += left.patch(&mut next, start, widths, batch);
        });
        patched == gaps.len()
    }

    fn unpack_blocks(self, widths: &[u8], input: &mut BitReader, out: &mut [[L; BLOCK]]) {
        let widest = widths.iter().fold(0, |widest, &width| width.max(widest));
        *input = with_tier!(|tier| match widest {
            33.. if const { L::BYTES >= 8 } =>
                self.unpack_planes::<_, 8>(tier, widths, *input, out),
            17.. if const { L::BYTES >= 4 } =>
                self.unpack_planes::<_, 4>(tier, widths, *input, out),
            9.. if const { L::BYTES >= 2 } => self.unpack_planes::<_, 2>(tier, widths, *input, out),
            _ => self.unpack_planes::<_, 1>(tier, widths, *input, out),
        });
    }

    /// Every block takes all `PLANES`, empty or not, since a branch on its width would be mispredicted.
    fn unpack_planes<'a, T: Tier, const PLANES: usize>(
        self,
        tier: T,
        widths: &[u8],
        mut input: BitReader<'a>,
        out: &mut [[L; BLOCK]],
    ) -> BitReader<'a> {
        vectorised!(tier, |tier| {
            for (out, &width) in out.iter_mut().zip(widths) {
                let (mut planes, mut left) = ([tier.splat(0_u8); PLANES], usize::from(width));
                for plane in &mut planes {
                    let own = left.min(8);
                    *plane = tier.unpack_uniform(own, &input.window().0.as_chunks().0[0]);
                    input.skip(BLOCK * own);
                    left -= own;
                }
                tier.join(planes, self.origin(width), out);
            }
            input
        })
    }
}

impl<L: Lane> Exceptions<'_, L> {
    /// Patches a batch that begins at `start`, and returns how many exceptions it had. `next` is the
    /// position after the last one that was patched.
    fn patch(&self, next: &mut u64, start: usize, widths: &[u8], batch: &mut [L]) -> usize {
        let mut scales = [L::ZERO; BATCH / BLOCK];
        for (scale, &width) in scales.iter_mut().zip(widths) {
            *scale = L::wrap(1_u64.unbounded_shl(width.into()));
        }
        let (mut at, mut count) = (next.wrapping_sub(start as u64), 0);
        for (&gap, high) in self.gaps.iter().zip(self.highs) {
            let position = usize::try_from(at.wrapping_add(gap.into())).unwrap_or(usize::MAX);
            let Some(value) = batch.get_mut(position) else { break };
            *value = value.plus(high.times(scales[position / BLOCK % scales.len()]));
            (at, count) = (position as u64 + 1, count + 1);
        }
        *next = at.wrapping_add(start as u64);
        count
    }
}

fn pack_fields<F: Lane>(fields: &[[F; BLOCK]], widths: &[u8], out: &mut BitWriter) {
    let mut words = Scratch::<u64>::new(BATCH * F::BYTES / 8 + 8);
    vectorised!(|tier| {
        let (words, mut len, mut planes) = (&mut *words, 0, [[0; BLOCK]; 8]);
        for (block, &width) in fields.iter().zip(widths) {
            offsets::split(tier, block, F::ZERO, &mut planes);
            // All planes but a block's highest are whole bytes, which packing would leave as they are.
            let whole = (usize::from(width) / 8).min(F::BYTES - 1);
            let own: &mut [Bytes] = bytemuck::cast_slice_mut(&mut words[len..][..8 * F::BYTES]);
            own[..F::BYTES - 1].copy_from_slice(&planes[..F::BYTES - 1]);
            let highest = tier.load(&planes[whole]);
            own[whole] = tier.bytes(tier.pack_uniform(usize::from(width) - 8 * whole, highest));
            len += usize::from(width);
        }
        out.write_words(words, 64 * len);
    });
}

/// A binary search for sixteen blocks at once, each in a 32-bit lane of its own.
fn fit_widths(lengths: &[Bytes], most: u32, widest: u8, widths: &mut [u8]) {
    const { assert!((BATCH / BLOCK).is_multiple_of(16)) };
    vectorised!(|tier| for (lengths, widths) in
        lengths.as_chunks().0.iter().zip(widths.chunks_mut(16))
    {
        let (mut columns, zero) = ([[0; BLOCK]; 16], tier.splat(0_u8));
        tier.transpose(<[_; 16]>::each_ref(lengths), columns.each_mut());
        let mut found = zero;
        for bit in (0..=widest.ilog2()).rev() {
            let (bit, mut reaching) = (tier.splat(1_u8 << bit), zero);
            let below = tier.sub(tier.or(found, bit), tier.splat(1_u8));
            for lengths in &columns {
                reaching = tier.sub(reaching, tier.exceeds(tier.load(lengths), below, zero));
            }
            // The product's top byte is the sum of a lane's four counts. It turns negative past `most`.
            let sums = tier.mul_i32(reaching, tier.splat(0x0101_0101_u32));
            let is_over = tier.add::<u32>(sums, tier.splat((i8::MAX as u32 - most) << 24));
            found = tier.or(found, tier.and(bit, tier.shr_i32(is_over, tier.splat(31_u32))));
        }
        for (width, lane) in widths.iter_mut().zip(tier.bytes(found).as_chunks::<4>().0) {
            *width = lane[0];
        }
    });
}

fn list_exceptions(lengths: &[Bytes], widths: &[u8], start: u32, out: &mut [u32]) -> usize {
    vectorised!(|tier| {
        let mut count = 0;
        for ((lengths, width), start) in lengths.iter().zip(widths).zip((start..).step_by(BLOCK)) {
            count += list_ones::<_, 4>(
                tier,
                tier.at_least(tier.load(lengths), width + 1),
                start,
                &mut out[count..],
            );
        }
        count
    })
}
