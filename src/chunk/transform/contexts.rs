//! Each value's bucket joins one of several streams, by how busy the rows above it and the plane before
//! it are. Nothing is stored to say which: the decoder sees the same neighbours.

use super::shared::clusters::{self, SLICES, Terms, cell_of, slice_bounds, slice_of};
use super::shared::prelude::*;
use crate::chunk::codebook;
use crate::chunk::stream::Geometry;
use crate::kernel::{
    self, BLOCK, Book, Bucket, Bytes, ContextModel, MIN_CONTEXT_LAG, extremes, select_context,
};
use crate::optimiser::designed::Design;
use crate::optimiser::survey::{positions, sample};

const MAX_CONTEXTS: usize = 16;
const MAX_LAGS: usize = 8;

/// The highest level, so that the sum of all neighbours' fits a byte.
const MAX_LEVEL: f32 = (u8::MAX as usize / MAX_LAGS) as f32;

/// A residual's level is the square root of its size, scaled so that one as large as this share of
/// them has [`USUAL_LEVEL`]. Tuned on the corpus.
const USUAL_SHARE: f32 = 0.8;
const USUAL_LEVEL: f32 = 9.0;

/// The values in a row of the sample.
const STRETCH: usize = 32;

/// What whole-bit prefixes lose per value. Measured on the corpus.
const ROUNDING_BITS: f32 = 0.04;

pub(in crate::chunk) struct Contexts;

impl Method for Contexts {
    const INFO: TransformInfo = TransformInfo {
        name: "contexts",
        parameter: None,
        about: "the values, sorted among several prefix codes by how busy the rows above them are",
        tag: Tag(19),
        rounds: &[Round::Refine],
        keeps_words: false,
        is_final: false,
        splits: true,
        needs_geometry: true,
    };

    fn propose(study: &Study, offers: &mut Offers) {
        let geometry = study.stream.geometry;
        if study.len() < study.effort().shortest_split
            || geometry.strides().is_empty()
            || offers.defers(Kind::Contexts, study)
        {
            return;
        }
        let model = Model::new(study, geometry);
        let route = Route::to(study.open.only(&[Kind::Runs, Kind::Pairs]));
        offers.add(
            study.ideal_bits() + ROUNDING_BITS - model.gain,
            route.via(Kind::Contexts, model.into_step()),
        );
    }

    fn fit(study: &Study, _: usize) -> Result<Step, Fault> {
        Ok(Model::new(study, study.geometry()).into_step())
    }

    fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
        let len = sink.own().len();
        let (base, buckets) = reader.designed_buckets(Width::new(L::BYTES))?;
        let book = Book::without_prefixes(Width::new(L::BYTES), base, buckets);
        let levels = reader.side::<u8>("levels", book.len())?;
        let lags = reader.lags(MAX_LAGS, MIN_CONTEXT_LAG, len)?;
        let contexts = reader.size(1..=MAX_CONTEXTS, "a stream has too many contexts, or none")?;
        let bounds: Vec<u8> = (1..contexts).map(|_| reader.input.read(u8::BITS) as u8).collect();
        if !bounds.is_sorted() {
            return Err(Fault::Malformed("the bounds of contexts do not rise"));
        }

        let (mut sorted, mut starts) = (Scratch::new(len + BLOCK), vec![0]);
        reader.report.iter_mut().for_each(|report| report.expect_symbols(Some(&book)));
        for context in 0..contexts {
            let (start, is_last) = (starts[context], context + 1 == contexts);
            let end = if is_last {
                len
            } else {
                start + reader.size(0..=len - start, "a context has too many values")?
            };
            reader.stream("context", &mut sorted[start..end])?;
            starts.push(end);
        }
        reader.report.iter_mut().for_each(|report| report.expect_symbols(None));
        sorted[len..].fill(0);
        if usize::from(extremes(&sorted, 0).1) >= book.len() {
            return Err(Fault::Malformed("a symbol has no bucket"));
        }

        let (mut model, mut cursors) =
            (ContextModel::new(&lags, &levels, len), starts[..contexts].to_vec());
        let mut merge =
            |count, out: &mut [Bytes]| model.merge(&bounds, &sorted, &mut cursors, count, out);
        kernel::read_offsets(&book, &mut merge, &mut reader.input, sink);
        if cursors != starts[1..] {
            return Err(Fault::Malformed("a context has too few values"));
        }
        Ok(())
    }

    fn bound(load: Load, _: usize, rest: Rest) -> u64 {
        let buckets = (load.streams * 128).min(load.values + load.streams);
        let table = buckets * (u64::from(load.width) + 40) + load.side(buckets, u8::BITS);
        let symbols = Load { width: u8::BITS, ..load.split(MAX_CONTEXTS) };
        let fields = load.headers(5 + (MAX_LAGS + 2 * MAX_CONTEXTS) as u64);
        fields + table + rest.streams(symbols) + load.values * u64::from(load.width)
    }
}

/// The sets of neighbours that may tell how busy a value is.
fn neighbourhoods(geometry: Geometry, len: usize) -> Vec<Vec<usize>> {
    let strides = geometry.strides();
    // Interleaved channels are a step along the row.
    let (step, far) = match strides {
        [channels, far @ ..] if *channels < MIN_CONTEXT_LAG / 2 && !far.is_empty() => {
            (*channels, far)
        }
        _ => (1, strides),
    };
    let above = far
        .first()
        .map_or(MIN_CONTEXT_LAG, |row| row * (MIN_CONTEXT_LAG + 2 * step).div_ceil(*row));
    let row = far.first().copied().unwrap_or(step);
    let mut around = vec![above, above + step, above - step, above + row];
    match far {
        [_, plane, ..] => around.extend([*plane, plane - row, plane + step, plane - step]),
        _ => around.extend([
            above + 2 * step,
            above - 2 * step,
            above + row + step,
            above + row - step,
        ]),
    }
    // Channels may have little to do with those beside them.
    let column = (far.len() < 2 && step == 1)
        .then(|| (0..MAX_LAGS).map(|back| above + back * row).collect());
    let mut all: Vec<Vec<usize>> = [around].into_iter().chain(column).collect();
    all.iter_mut()
        .for_each(|lags| lags.retain(|lag| (MIN_CONTEXT_LAG..=len - len / 4).contains(lag)));
    all.retain(|lags| !lags.is_empty());
    all
}

/// Gives residuals their levels.
#[derive(Clone, Copy)]
struct Scale {
    width: Width,
    centre: u64,
    factor: f32,
}

impl Scale {
    fn new(study: &Study) -> Self {
        let (width, centre) = (study.values().width, study.survey().centre());
        // The usual size among the values off the centre.
        let mut sizes = sample(study.values(), study.sample_size()).to_vec();
        sizes.iter_mut().for_each(|value| *value = size(width.offset(*value, centre)).into());
        sizes.retain(|&size| size > 0);
        sizes.sort_unstable();
        let usual =
            sizes.get((USUAL_SHARE * sizes.len() as f32) as usize).map_or(1.0, |&size| size as f32);
        Self { width, centre, factor: USUAL_LEVEL / usual.sqrt() }
    }

    /// Only the centre has level 0.
    #[inline(always)]
    fn level(self, size: u32) -> u32 {
        let level = ((size as i32 as f32).sqrt() * self.factor).min(MAX_LEVEL);
        // Adding 2^23 leaves the nearest integer in the low bits.
        ((level + 8_388_608.0).to_bits() & 0xff).max(size.min(1))
    }

    /// That of a bucket's middle, or for a wide one around the centre, of a quarter of its size.
    fn level_of_bucket(self, base: u64, bucket: &Bucket) -> u8 {
        let reach = bucket.last - bucket.first;
        let middle =
            size(self.width.offset(base.wrapping_add(bucket.first + reach / 2), self.centre));
        self.level(middle.max(size(reach / 4))) as u8
    }
}

/// The absolute value, as far as an `i32` holds it.
#[inline(always)]
fn size<L: Lane>(centred: L) -> u32 {
    let size = (centred ^ centred.sign_mask()).minus(centred.sign_mask());
    size.min(L::wrap(L::MAX.wide().min(i32::MAX as u64))).wide() as u32
}

/// The contexts of a stream.
struct Model {
    /// Its buckets, which all contexts share.
    design: Design,
    scale: Scale,
    lags: Vec<usize>,
    /// The least activity of each context but the first.
    bounds: Vec<u8>,
    /// In bits per value.
    gain: f32,
}

impl Model {
    fn new(study: &Study, geometry: Geometry) -> Self {
        let (design, scale) = (study.design().clone(), Scale::new(study));
        let mut best =
            Self { design, scale, lags: vec![MIN_CONTEXT_LAG], bounds: Vec::new(), gain: f32::MIN };
        for lags in neighbourhoods(geometry, study.len()) {
            let (bounds, gain) = best.cut(study, &lags);
            if gain > best.gain {
                (best.lags, best.bounds, best.gain) = (lags, bounds, gain);
            }
        }
        best
    }

    /// The best bounds for these neighbours, and their gain, judging by a sample.
    fn cut(&self, study: &Study, lags: &[usize]) -> (Vec<u8>, f32) {
        let (values, scale) = (study.values(), self.scale);
        let starts = positions(
            values.len().saturating_sub(STRETCH - 1),
            study.effort().codebook_sample / STRETCH,
        );
        let mut activities = Scratch::<[u32; STRETCH]>::new(starts.len());
        let mut cells = Scratch::<[u8; STRETCH]>::new(starts.len());
        with_lane!(values.width, |L| {
            let (values, centre) = (values.typed::<L>(), L::wrap(scale.centre));
            vectorised!(|_| for ((at, activities), cells) in
                starts.zip(&mut *activities).zip(&mut *cells)
            {
                let (mut sums, mut own_cells, own) =
                    ([0; STRETCH], [0; STRETCH], &values[at..][..STRETCH]);
                for &lag in lags.iter().filter(|&&lag| lag <= at) {
                    for (sum, value) in sums.iter_mut().zip(&values[at - lag..][..STRETCH]) {
                        *sum += scale.level(size(value.minus(centre)));
                    }
                }
                own_cells
                    .iter_mut()
                    .zip(own)
                    .for_each(|(cell, value)| *cell = cell_of(value.minus(centre)));
                (*activities, *cells) = (sums, own_cells);
            });
        });
        let activities = activities.as_flattened();
        let slices = slice_bounds(&mut Scratch::collect(
            positions(activities.len(), 16 * SLICES).map(|at| activities[at]),
        ));
        let slice_of: [u8; 256] =
            std::array::from_fn(|activity| slice_of(&slices, activity as u32));
        let of_sample =
            Scratch::collect(activities.iter().map(|&activity| slice_of[activity as usize % 256]));
        let clusters = clusters::cluster(
            &of_sample,
            cells.as_flattened(),
            Terms {
                len: study.len(),
                most: study.effort().clusters,
                labels: 0.0,
                toll: study.bits() - study.ceiling(Kind::Contexts.time() / 4.0),
            },
        );
        let firsts =
            (1..SLICES).filter(|&slice| clusters.of_slice[slice] != clusters.of_slice[slice - 1]);
        let mut bounds: Vec<u8> =
            firsts.map(|slice| slices[slice - 1] as u8).filter(|&bound| bound > 0).collect();
        bounds.dedup();
        (bounds, clusters.gain)
    }

    fn into_step(self) -> Step {
        step(move |writer, Stream { values, .. }, rest| {
            let Self { design: Design { base, buckets, .. }, scale, lags, bounds, .. } = &self;
            let buckets: Vec<Bucket> =
                buckets.iter().map(|&bucket| Bucket { length: 0, ..bucket }).collect();
            let levels: Vec<u8> =
                buckets.iter().map(|bucket| scale.level_of_bucket(*base, bucket)).collect();
            writer.begin(Kind::Contexts);
            codebook::write_designed(values.width, *base, &buckets, &mut writer.out);
            writer.side(Values::new(&levels), &[Kind::Delta])?;
            writer.lags(lags);
            writer.size(bounds.len() + 1);
            bounds.iter().for_each(|&bound| writer.out.write(bound.into(), u8::BITS));

            let book = Book::without_prefixes(values.width, *base, buckets);
            let symbols =
                with_lane!(values.width, |L| kernel::find_symbols::<L>(&book, values.typed()));
            let activities = ContextModel::new(lags, &levels, values.len()).activities(&symbols);
            for context in 0..=bounds.len() {
                let least = context.checked_sub(1).map_or(0, |before| bounds[before]);
                let most = bounds.get(context).map_or(u8::MAX, |next| next - 1);
                let own = select_context(&symbols, &activities, values.len(), least..=most);
                if context < bounds.len() {
                    writer.size(own.len());
                }
                writer.stream(Stream::flat(Values::new(&own), Sign::Unsigned), rest)?;
            }
            with_lane!(values.width, |L| kernel::write_offsets::<L>(
                &book,
                &symbols,
                values.typed(),
                &mut writer.out
            ));
            Ok(())
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::chunk::tests::{route, series};

    #[test]
    fn it_follows_stripes_that_are_too_narrow_for_classes() {
        let values =
            series(
                |rng, at| if at % 200 / 20 % 2 == 0 { rng.i64(-2..2) } else { rng.i64(-128..128) },
            );
        let route = route(&values, &[values.len() / 200, 200]);
        assert!(route.transform.starts_with("contexts"), "{route:?}");
        assert!(route.streams[0].bits < values.len() * 21 / 4);
    }
}
