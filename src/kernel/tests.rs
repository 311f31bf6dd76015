//! Every kernel on every tier, against the portable tier and against plain loops.

use fastrand::Rng;

use super::tier::{Bytes, Table, Window};
use super::*;

fn random<const N: usize>(rng: &mut Rng) -> [u8; N] {
    std::array::from_fn(|_| rng.u8(..))
}

/// A number whose length in bits is uniform.
fn any_length(rng: &mut Rng) -> u64 {
    rng.u64(..).unbounded_shr(rng.u32(0..=64))
}

/// The results of every operation on the same random blocks.
fn operations<T: Tier>(tier: T, rng: &mut Rng) -> Vec<Vec<u8>> {
    let mut results = Vec::new();
    let (x, y): (Bytes, Bytes) = (random(rng), random(rng));
    let mask = [any_length(rng), !any_length(rng), rng.u64(..)][rng.usize(..3)];
    let (a, b) = (tier.load(&x), tier.load(&y));
    let table = Table::new(random::<256>(rng).into_iter().take(rng.usize(1..=256)));
    let indices = tier.load(&x.map(|byte| (usize::from(byte) % table.len) as u8));
    let least = rng.u8(0..=8);
    let widths = tier.load(&y.map(|byte| (byte % 9).max(least)));
    let (fields, bits) =
        tier.unpack(&tier.bytes(widths), &random::<{ size_of::<Window>() }>(rng), rng.usize(..8));
    let (words, lengths) = tier.pack(widths, a);
    let ([c, d], [e, f]) = (tier.zip::<u8>(a, b), tier.zip::<u32>(a, b));
    let [g, h] = tier.unzip(a, b);
    let blocks = [
        [g, h, tier.splat(u8::from(tier.is_zero(tier.spread(mask)))), a],
        [tier.and(a, b), tier.or(a, b), tier.sub(a, b), tier.min(a, b)],
        [tier.add::<u8>(a, b), tier.add::<u16>(a, b), tier.add::<u32>(a, b), tier.add::<u64>(a, b)],
        [
            tier.splat(mask as u8),
            tier.splat(mask as u16),
            tier.splat(mask as u32),
            tier.splat(mask),
        ],
        [tier.shift_in::<1>(a, b), tier.shift_in::<2>(a, b), tier.shift_in::<4>(a, b), fields],
        [tier.shift_in::<8>(a, b), tier.shift_in::<16>(a, b), tier.shift_in::<32>(a, b), c],
        [d, e, f, tier.look_up(&table, indices)],
        [
            tier.spread(mask),
            tier.exceeds(a, tier.min(a, b), tier.spread(mask)),
            tier.mul_i32(a, b),
            tier.shr_i32(a, tier.and(b, tier.splat(31_u32))),
        ],
    ];
    let mut square = [[0; BLOCK]; 16];
    tier.transpose([0; 16].map(|_| random(rng)).each_ref(), square.each_mut());
    let square = square.map(|column| tier.load(&column));
    let more = [
        tier.mul_add_i16(a, b),
        tier.expand(mask, &x, b),
        tier.deposit(mask, rng.u64(..)),
        tier.unpack_uniform(least.into(), &y),
        tier.pack_uniform(least.into(), a),
    ];
    results.extend(square.iter().chain(&more).map(|&block| tier.bytes(block).to_vec()));
    results.extend(blocks.as_flattened().iter().map(|&block| tier.bytes(block).to_vec()));
    let numbers = [&words[..], &lengths, &[bits as u64, tier.at_least(a, rng.u8(..))]].concat();
    results.push(bytemuck::cast_slice(&numbers).to_vec());
    let (mut totals, start) = ([0; _], rng.usize(..64));
    let mut sets = [[words, lengths], [bytemuck::cast(x), [64; 8]], [[0; 8]; 2], [words, lengths]];
    let end = tier.running_xors(&mut sets, (mask >> 1 >> (63 - start), start), &mut totals);
    results.push([bytemuck::cast_slice(&totals[..=end / 64]), &end.to_le_bytes()[..]].concat());
    let mut out = [0; BLOCK];
    poison(&mut out);
    tier.merge(mask, &x, &y, &mut out);
    results.push(out.to_vec());
    poison(&mut out);
    tier.select(mask, &x, &mut out);
    results.push(out[..mask.count_ones() as usize].to_vec());
    let mut sides = [[0; BLOCK]; 2];
    poison(&mut sides);
    let [zeros, ones] = &mut sides;
    tier.partition(mask, &x, zeros, ones);
    results.push(
        [&zeros[..mask.count_zeros() as usize], &ones[..mask.count_ones() as usize]].concat(),
    );
    let row = Table::new(y.into_iter().take(16));
    results.push(tier.bytes(tier.look_up_row(&row, tier.and(a, tier.splat(15_u8)))).to_vec());
    results
}

#[test]
fn every_operation_matches_the_portable_tier() {
    for seed in 0..2000 {
        on_every_tier(|| vectorised!(|tier| operations(tier, &mut Rng::with_seed(seed))));
    }
}

#[test]
fn numbers_and_fields_come_back() {
    let mut rng = Rng::with_seed(1);
    let items: Vec<_> = (0..2000).map(|_| (any_length(&mut rng), rng.u32(0..=64))).collect();
    let mut out = BitWriter::new(0);
    for &(number, width) in &items {
        out.write_number(number);
        out.write(number, width);
    }
    let source = BitSource::new(out.bytes());
    let mut input = source.reader();
    for &(number, width) in &items {
        assert_eq!(input.read_number(), Some(number));
        assert_eq!(input.read(width), number & u64::MAX.unbounded_shr(64 - width));
    }
    assert!(input.remaining().is_some_and(|bits| bits < 8));
    assert_eq!((input.read_number(), input.remaining()), (None, None));
}

/// Buckets of random sizes or of one, from zero up, with the lengths of a random full tree.
fn random_buckets<L: Lane>(rng: &mut Rng) -> Vec<Bucket> {
    let (count, aligned) = (1 << rng.usize(0..=8), rng.bool());
    let (mut buckets, mut next) = (Vec::new(), Some(0_u64));
    let common = (rng.u8(..3) == 0).then(|| rng.u64(..) >> rng.u32(64 - L::BITS..64));
    while let Some(first) = next.filter(|&first| first <= L::MAX.wide() && buckets.len() < count) {
        let most = rng.u32(0..=L::BITS);
        let reach = common.unwrap_or_else(|| any_length(rng).unbounded_shr(64 - most));
        let bucket = if aligned {
            Bucket::around(first, most.min(first.trailing_zeros()), 0)
        } else {
            Bucket { first, last: first.saturating_add(reach).min(L::MAX.wide()), length: 0 }
        };
        buckets.push(bucket);
        next = bucket.last.checked_add(1);
    }
    let chain = rng.bool();
    for split in 1..buckets.len() {
        let parent = if chain { split - 1 } else { rng.usize(..split) };
        buckets[parent].length += 1;
        buckets[split].length = buckets[parent].length;
    }
    buckets
}

fn pages_take_exactly_the_codewords<L: Lane>(rng: &mut Rng) {
    let count =
        [rng.usize(1..200), rng.usize(1..3000), rng.usize(PAGE - 70..PAGE + 2000)][rng.usize(..3)];
    check_pages::<L>(random_buckets::<L>(rng), count, rng);
}

/// Two unaligned buckets of one size for each width, and narrow ones whose carries cross each byte.
fn every_width_and_carry_comes_back<L: Lane>(rng: &mut Rng) {
    let bucket = |first: u64, size: u64| Bucket { first, last: first + size - 1, length: 1 };
    for size in (1..L::BITS - 1).map(|width| (1 << width) + 1) {
        check_pages::<L>(vec![bucket(0, size), bucket(size, size)], BATCH + 70, rng);
    }
    for edge in (1..L::BYTES).map(|byte| 1 << (8 * byte)) {
        check_pages::<L>(vec![bucket(0, 3), bucket(edge - 20, 45)], BATCH + 70, rng);
    }
}

fn check_pages<L: Lane>(buckets: Vec<Bucket>, count: usize, rng: &mut Rng) {
    let base = L::wrap(any_length(rng));
    let mut bits = 0;
    let values: Vec<L> = (0..count)
        .map(|_| {
            let Bucket { first, last, length } = buckets[rng.usize(..buckets.len())];
            let value = [first, last, rng.u64(first..=last)][rng.usize(..3)];
            let size = u128::from(last - first) + 1;
            let long = u128::from(value - first) >= (2 << size.ilog2()) - size;
            bits += usize::from(length) + size.ilog2() as usize + usize::from(long);
            base.plus(L::wrap(value))
        })
        .collect();
    let (book, lead) = (Book::new(Width::new(L::BYTES), base.wide(), buckets), rng.u32(..8));
    on_every_tier(|| {
        let mut out = BitWriter::new(0);
        out.write(0, lead);
        encode(&book, &values, &mut out);
        assert_eq!(out.len(), lead as usize + bits);

        let source = BitSource::new(out.bytes());
        let (mut input, mut back) = (source.reader(), vec![L::ZERO; count]);
        input.read(lead);
        poison(&mut back);
        decode(&book, &mut input, &mut Sink::new(&mut back));
        assert!(back == values && input.remaining().is_some_and(|bits| bits < 8));

        // Read from the wrong place, and past the end, the bits still mean the same on every tier.
        poison(&mut back);
        decode(&book, &mut source.reader(), &mut Sink::new(&mut back));
        (out.bytes().to_vec(), back)
    });
}

#[test]
fn pages_round_trip_in_exactly_the_bits_of_their_codewords() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..50 {
        pages_take_exactly_the_codewords::<u8>(&mut rng);
        pages_take_exactly_the_codewords::<u16>(&mut rng);
        pages_take_exactly_the_codewords::<u32>(&mut rng);
        pages_take_exactly_the_codewords::<u64>(&mut rng);
    }
}

#[test]
fn unaligned_buckets_of_every_width_round_trip() {
    let mut rng = Rng::with_seed(3);
    every_width_and_carry_comes_back::<u8>(&mut rng);
    every_width_and_carry_comes_back::<u16>(&mut rng);
    every_width_and_carry_comes_back::<u32>(&mut rng);
    every_width_and_carry_comes_back::<u64>(&mut rng);
}

#[test]
fn the_innermost_bucket_wins() {
    let buckets =
        [(0, 8), (0, 0), (16, 4), (31, 0)].map(|(first, width)| Bucket::around(first, width, 2));
    let book = Book::new(Width::new(1), 0, buckets.to_vec());
    for (value, width) in [(0, 0), (1, 8), (15, 8), (16, 4), (30, 4), (31, 0), (32, 8), (255, 8)] {
        let mut out = BitWriter::new(0);
        encode::<u8>(&book, &[value], &mut out);
        assert_eq!(out.len(), 2 + width, "{value}");
    }
}

fn sums_match_a_plain_loop<L: Lane>(rng: &mut Rng) {
    for lag in (1..=66).chain([300]) {
        let values: Vec<L> =
            (0..rng.usize(..[700, 5000][lag % 2])).map(|_| L::wrap(rng.u64(..))).collect();
        let mut expected = values.clone();
        (lag..values.len()).for_each(|at| expected[at] = expected[at].plus(expected[at - lag]));
        let sums = on_every_tier(|| {
            let mut sums = values.clone();
            accumulate(&mut sums, lag);
            sums
        });
        assert_eq!(sums, expected, "lag {lag}");

        let (mut sums, mut done) = (values.clone(), lag.min(values.len()));
        for end in (lag..values.len()).step_by(rng.usize(1..300)) {
            done = accumulate_part(&mut sums[..end], lag, done);
        }
        accumulate(&mut sums[done.saturating_sub(lag)..], lag);
        assert_eq!(sums, expected, "lag {lag}, in parts");
    }
}

fn prediction_matches_a_plain_loop<L: Lane>(rng: &mut Rng) {
    // Values with only their high bits set make predictions of −2^31, which random ones never do.
    let at_edges = rng.bool();
    let low = if at_edges { L::BITS.min(32) - 1 } else { 0 };
    let centre = L::wrap(if at_edges { 0 } else { rng.u64(..) });
    // Stretches that stay within 16 bits of the centre take a path of their own.
    let (len, rarity) = (rng.usize(1..[5000, 50_000][rng.clone().usize(..2)]), 1 << rng.u32(..14));
    let mut value = || match rng.u32(..rarity) {
        0 => rng.u64(..) << low,
        _ => (rng.i64(-32768..32768) << low) as u64,
    };
    let values: Vec<L> = (0..len).map(|_| centre.plus(L::wrap(value()))).collect();
    let (order, channels) = (4 * rng.usize(1..=8), [1, 2, 3, 5, 16, 48][rng.usize(..6)]);
    let span = TILE * [1, 3, 9, 100][rng.usize(..4)];
    let filters = values.len().div_ceil(span) * channels;
    let shifts: Vec<u8> = (0..filters).map(|_| if at_edges { 0 } else { rng.u8(..32) }).collect();
    let weights: Vec<u16> = (0..filters * order).map(|_| rng.u16(..)).collect();
    let strand = (values.len().div_ceil(16 * TILE) | 1) * TILE;
    let expected = (0..values.len()).map(|at| {
        let filter = at / span * channels + at % channels;
        let sum = (1..=order.min(at % strand)).fold(
            (1_u32 << shifts[filter] >> 1) as i32,
            |sum, back| {
                let weight = i32::from(weights[(back - 1) * filters + filter] as i16);
                sum.wrapping_add(
                    weight.wrapping_mul(values[at - back].minus(centre).signed() as i32),
                )
            },
        );
        values[at].minus(L::wrap(i64::from(sum >> shifts[filter]) as u64))
    });
    let expected: Vec<L> = expected.collect();
    let predictor = Predictor { order, channels, span, shifts, weights };
    on_every_tier(|| {
        let mut stream = vec![L::ZERO; values.len()];
        poison(&mut stream);
        predictor.residuals(&values, centre, &mut stream);
        assert!(stream == expected);
        predictor.restore(&mut stream, centre);
        assert!(stream == values);
    });
}

#[test]
fn running_sums_match_a_plain_loop() {
    let mut rng = Rng::with_seed(3);
    sums_match_a_plain_loop::<u8>(&mut rng);
    sums_match_a_plain_loop::<u16>(&mut rng);
    sums_match_a_plain_loop::<u32>(&mut rng);
    sums_match_a_plain_loop::<u64>(&mut rng);
}

#[test]
fn prediction_in_lockstep_matches_a_plain_loop() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..10 {
        prediction_matches_a_plain_loop::<u8>(&mut rng);
        prediction_matches_a_plain_loop::<u16>(&mut rng);
        prediction_matches_a_plain_loop::<u32>(&mut rng);
        prediction_matches_a_plain_loop::<u64>(&mut rng);
    }
}

/// Calls a generic function a few times for each lane.
macro_rules! for_each_lane {
    ($function:ident, $times:literal) => {
        let rng = &mut Rng::with_seed(5);
        for _ in 0..$times {
            $function::<u8>(rng);
            $function::<u16>(rng);
            $function::<u32>(rng);
            $function::<u64>(rng);
        }
    };
}

#[test]
fn a_stencil_matches_a_plain_loop() {
    fn case<L: Lane>(rng: &mut Rng) {
        let values: Vec<L> = (0..rng.usize(1..2000)).map(|_| L::wrap(any_length(rng))).collect();
        let lags: Vec<usize> =
            (0..rng.usize(1..5)).map(|_| rng.usize(MIN_STENCIL_LAG..200)).collect();
        let (span, dropped_bits, centre) =
            (rng.usize(64..700), rng.u32(..16), L::wrap(any_length(rng)));
        let filters = values.len().div_ceil(span);
        let shifts: Vec<u8> = (0..filters).map(|_| rng.u8(..32)).collect();
        let weights: Vec<u16> = (0..2 * lags.len() * filters).map(|_| rng.u16(..)).collect();
        let residual = |at: usize| {
            let (filter, mut sum) = (at / span, (1_u32 << shifts[at / span] >> 1) as i32);
            for (input, lag) in lags.iter().flat_map(|&lag| [lag, lag + 1]).enumerate() {
                let centred =
                    at.checked_sub(lag).map_or(0, |at| values[at].minus(centre).signed() as i32);
                let weight = i32::from(weights[input * filters + filter] as i16);
                sum = sum.wrapping_add(weight * (centred >> dropped_bits).clamp(-32768, 32767));
            }
            values[at].minus(L::wrap(i64::from(sum >> shifts[filter]) as u64))
        };
        let expected: Vec<L> = (0..values.len()).map(residual).collect();
        let stencil = Stencil { lags, span, dropped_bits, shifts, weights };
        on_every_tier(|| {
            let mut stream = vec![L::ZERO; values.len()];
            poison(&mut stream);
            stencil.residuals(&values, centre, &mut stream);
            assert!(stream == expected);
            let mut restore = stencil.restorer(stream.len(), centre);
            for end in [values.len() / 3, values.len() / 2, values.len()] {
                restore(&mut stream[..end]);
            }
            assert!(stream == values);
        });
    }
    for_each_lane!(case, 10);
}

#[test]
fn channels_interleave_as_in_a_plain_loop() {
    fn case<L: Lane>(rng: &mut Rng) {
        let (channels, rows) = (rng.usize(2..[6, 40][rng.clone().usize(..2)]), rng.usize(..600));
        let values: Vec<L> = (0..channels * rows).map(|_| L::wrap(rng.u64(..))).collect();
        let expected: Vec<L> =
            (0..values.len()).map(|at| values[at % rows * channels + at / rows]).collect();
        on_every_tier(|| {
            let (mut planar, mut back) = (Scratch::new(values.len()), Scratch::new(values.len()));
            deinterleave(
                Values::new(&values),
                channels,
                rows,
                bytemuck::cast_slice_mut::<L, _>(&mut planar),
            );
            interleave(
                Values::new(&planar),
                rows,
                channels,
                bytemuck::cast_slice_mut::<L, _>(&mut back),
            );
            assert!(*planar == expected && *back == values, "{channels} channels");
        });
    }
    for_each_lane!(case, 30);
}

#[test]
fn packed_blocks_are_as_narrow_as_can_be_and_come_back() {
    fn case<L: Lane>(rng: &mut Rng) {
        let packing = Packing { base: L::wrap(any_length(rng)), is_centred: rng.bool() };
        let usual = rng.u32(0..=L::BITS);
        let mut offset = || {
            L::wrap(if rng.u8(..20) == 0 {
                any_length(rng)
            } else {
                rng.u64(..).unbounded_shr(64 - usual)
            })
        };
        let offsets: Vec<L> = (0..3000).map(|_| offset()).collect();
        let value = |offset: &L| {
            packing.base.plus(if packing.is_centred { offset.unzigzag() } else { *offset })
        };
        let values: Vec<L> = offsets[..rng.usize(1..3000)].iter().map(value).collect();
        on_every_tier(|| {
            let (widths, positions) = packing.fit(&values, 7);
            for (block, &width) in offsets[..values.len()].chunks(BLOCK).zip(&*widths) {
                let wider = |width: u32| {
                    block.iter().filter(|offset| offset.wide().unbounded_shr(width) > 0).count()
                };
                assert!(wider(width.into()) <= 7 && (width < 2 || wider(u32::from(width) - 2) > 7));
            }
            let starts = [0].into_iter().chain(positions.iter().map(|at| at + 1));
            let gaps: Vec<u32> =
                positions.iter().zip(starts).map(|(at, start)| at - start).collect();
            let high =
                |&at: &u32| packing.high_bits(values[at as usize], widths[at as usize / BLOCK]);
            let highs: Vec<L> = positions.iter().map(high).collect();
            let mut out = BitWriter::new(0);
            packing.pack(&values, &widths, &mut out);

            let (source, mut back) = (BitSource::new(out.bytes()), Scratch::new(values.len()));
            let exceptions = Exceptions { gaps: &gaps, highs: &highs };
            assert!(packing.unpack(
                &widths,
                exceptions,
                &mut source.reader(),
                &mut Sink::new(&mut back)
            ));
            assert!(*back == values);
            out.bytes().to_vec()
        });
    }
    for_each_lane!(case, 30);
}

#[test]
fn symbols_sort_by_context_as_in_a_plain_loop_and_merge_back() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..20 {
        let (count, levels) = (rng.usize(1..3000), random::<40>(&mut rng));
        let lags = [0; 3].map(|_| rng.usize(MIN_CONTEXT_LAG..300));
        let mut bounds: Vec<u8> = (0..rng.usize(..5)).map(|_| rng.u8(1..)).collect();
        bounds.sort_unstable();
        bounds.dedup();
        let blocks: Vec<Bytes> =
            (0..count.div_ceil(BLOCK)).map(|_| random(&mut rng).map(|byte| byte % 40)).collect();
        let symbols = &blocks.as_flattened()[..count];
        let context = |at: usize| {
            let around = lags
                .iter()
                .filter_map(|&lag| Some(levels[usize::from(symbols[at.checked_sub(lag)?])]));
            let activity = around.fold(0, u8::wrapping_add);
            bounds.partition_point(|&bound| bound <= activity)
        };
        on_every_tier(|| {
            let activities = ContextModel::new(&lags, &levels, count).activities(&blocks);
            let (mut sorted, mut cursors) = (Vec::new(), Vec::new());
            for own in 0..=bounds.len() {
                let range = own.checked_sub(1).map_or(0, |at| bounds[at])
                    ..=bounds.get(own).map_or(255, |next| next - 1);
                let selected = select_context(&blocks, &activities, count, range);
                assert!(
                    (0..count)
                        .filter(|&at| context(at) == own)
                        .map(|at| &symbols[at])
                        .eq(&*selected)
                );
                cursors.push(sorted.len());
                sorted.extend(&*selected);
            }
            sorted.extend([0; BLOCK]);
            let mut back = Scratch::new(blocks.len());
            ContextModel::new(&lags, &levels, count).merge(
                &bounds,
                &sorted,
                &mut cursors,
                count,
                &mut back,
            );
            assert_eq!(&back.as_flattened()[..count], symbols);
        });
    }
}
