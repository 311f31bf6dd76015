//! Fits a codebook. The optimiser cuts its buckets, and Lloyd's algorithm sorts its lists among codes.

use std::cmp::Reverse;

use super::request::ModelRequest;
use super::stream::Lists;
use crate::Penalty;
use crate::design::Designer;
use crate::kernel;
use crate::model::book::{ModelBook, ModelBucket};
use crate::model::prefixes::MAX_LENGTH;
use crate::optimiser::designed::{self, Design, Detail};
use crate::optimiser::{Survey, penalised};
use crate::penalty::Group;

/// A symbol is a byte, and two are kept for values that the samples lack.
const DETAIL: Detail = Detail { buckets: 254, least_saving: 0.0, parts: 128, attempts: 2 };

/// What counts for a bucket or a code that no sample took (Krichevsky and Trofimov, 1981).
const UNSEEN: f64 = 0.5;

/// What a further code must save for each bucket: the bits that its length takes in a saved model.
const LENGTH_BITS: u64 = 4;

/// The rounds of Lloyd's algorithm.
const ROUNDS: usize = 5;

/// Some lists, and buckets for them.
pub(super) struct BucketCut {
    lists: Lists,
    buckets: Vec<ModelBucket>,
    /// The penalty of one code for them, times the number of values.
    pub(super) price: f64,
}

impl BucketCut {
    pub(super) fn new(lists: Lists, request: &ModelRequest, has_dictionary: bool) -> Self {
        let (width, len) = (lists.width, lists.values.len());
        let mut buckets = vec![ModelBucket::escape(width)];
        // Told that there are more values than it sees, the optimiser is wary of leaving gaps.
        let is_linear = request.penalty.is_linear();
        let Some(survey) = lists.survey(len + usize::from(is_linear)) else {
            return Self { lists, buckets, price: 0.0 };
        };
        let (Design { base, buckets: mut own, .. }, price) = if is_linear {
            let mut design = designed::design(&survey, DETAIL);
            let price = f64::from(design.bits) + make_room(&mut design.buckets) * len as f64;
            (design, price)
        } else {
            let (design, penalty) =
                penalised::design(&survey, request.penalty, penalised::ALL_CUTS);
            (design, penalty * len as f64)
        };
        if has_dictionary {
            own = commonest(&survey, base);
        }
        // What falls between the buckets should not need the full width.
        let top = width.minus(survey.least, base).saturating_add(survey.range);
        own.push(kernel::Bucket::around(0, u64::BITS - top.leading_zeros(), 0));
        for own in own.into_iter().filter(|own| own.width() < width.bits()) {
            let bucket =
                ModelBucket { first: width.plus(base, own.first), width: own.width() as u8 };
            if !buckets.contains(&bucket) {
                buckets.push(bucket);
            }
        }
        Self { lists, buckets, price }
    }
}

/// The escape will take half the code space of the emptiest bucket, so that is halved while it can be.
/// Returns about the bits per value that the escape then costs.
fn make_room(buckets: &mut Vec<kernel::Bucket>) -> f64 {
    /// With no longer prefix than this, there are at most 128 buckets.
    const SHORT: u8 = 7;

    loop {
        let at = (0..buckets.len()).max_by_key(|&at| buckets[at].length).expect("there are some");
        let own = buckets[at];
        if own.length > SHORT || own.width() == 0 {
            return 1.0 / (1_u64 << own.length.min(MAX_LENGTH)) as f64;
        }
        let half = |end: u64| kernel::Bucket::around(end, own.width() - 1, own.length + 1);
        buckets.splice(at..=at, [own.first, own.last].map(half));
    }
}

/// A bucket for each of the commonest values.
fn commonest(survey: &Survey, base: u64) -> Vec<kernel::Bucket> {
    let mut counts: Vec<(u64, u64)> = survey.from(base).iter().collect();
    counts.sort_by_key(|&(_, count)| Reverse(count));
    counts.truncate(DETAIL.buckets);
    counts.sort_unstable();
    counts.into_iter().map(|(value, _)| kernel::Bucket::around(value, 0, 0)).collect()
}

/// The best prefixes of at most [`MAX_LENGTH`] bits.
fn design(penalty: Penalty, groups: &[Group]) -> Vec<u8> {
    let lengths = Designer::new(penalty).with_max_length(MAX_LENGTH.into()).lengths(groups);
    lengths.expect("256 symbols fit").into_iter().map(|length| length as u8).collect()
}

/// The same for the mean length.
fn huffman(counts: &[u32]) -> Vec<u8> {
    let group = |&count: &u32| Penalty::LINEAR.shape().symbol(f64::from(count).max(UNSEEN));
    design(Penalty::LINEAR, &Vec::from_iter(counts.iter().map(group)))
}

pub(super) fn fit(cut: &BucketCut, request: &ModelRequest) -> ModelBook {
    let BucketCut { lists, buckets, .. } = cut;
    let flat = cut.book(&[huffman(&vec![0; buckets.len()])], &[0]);
    if !request.penalty.is_linear() {
        // A choice among codes, or packing, would go by the sum of the lengths, and not by the penalty.
        return cut.book(&[penalised_lengths(cut, &flat, request.penalty)], &[0]);
    }
    let mut sorter =
        Sorter { cut, lists: lists.iter().map(|list| SampleList::new(list, &flat)).collect() };

    let (mut best, mut least) = sorter.settle(1);
    while best.codes.len() < request.codes {
        let codes = request.codes.min(2 * best.codes.len());
        sorter.deal(&best, codes);
        let (book, bits) = sorter.settle(codes);
        if bits >= least {
            break;
        }
        (best, least) = (book, bits);
    }
    best
}

fn penalised_lengths(cut: &BucketCut, flat: &ModelBook, penalty: Penalty) -> Vec<u8> {
    let (shape, mut values) = (penalty.shape(), cut.lists.values.clone());
    let mut groups = vec![Group::EMPTY; cut.buckets.len()];
    values.sort_unstable();
    for same in values.chunk_by(u64::eq) {
        let group = &mut groups[usize::from(flat.finder.symbol(same[0]))];
        *group = shape.join(*group, shape.symbol(same.len() as f64));
    }
    // A bucket without samples is not charged for its offsets, or the escape would outweigh all else.
    for (group, bucket) in groups.iter_mut().zip(&cut.buckets) {
        let is_unseen = group.weight.is_zero();
        *group = if is_unseen { shape.symbol(UNSEEN) } else { group.longer(bucket.width.into()) };
    }
    design(penalty, &groups)
}

impl BucketCut {
    fn book(&self, codes: &[Vec<u8>], selector: &[u8]) -> ModelBook {
        ModelBook::new(self.lists.width, self.buckets.clone(), codes, selector)
            .expect("they are complete")
    }
}

struct SampleList<'a> {
    values: &'a [u64],
    symbols: Vec<u8>,
    /// The selector's symbol. A list of one value has no choice, and takes the first code.
    code: usize,
}

impl<'a> SampleList<'a> {
    fn new(values: &'a [u64], book: &ModelBook) -> Self {
        let symbols = values.iter().map(|&value| book.finder.symbol(value)).collect();
        Self { values, symbols, code: 0 }
    }
}

struct Sorter<'a> {
    cut: &'a BucketCut,
    lists: Vec<SampleList<'a>>,
}

impl Sorter<'_> {
    /// Shares the lists out evenly among some codes, by how far their values lie from the centre.
    fn deal(&mut self, book: &ModelBook, codes: usize) {
        let bits = |list: &SampleList| {
            let sizes = list.values.iter().map(|&value| book.finder.distance(value).unsigned_abs());
            let sizes = sizes.map(|size| u64::BITS - size.leading_zeros());
            Reverse(256 * sizes.sum::<u32>() / list.values.len() as u32)
        };
        self.lists.sort_by_cached_key(bits);
        let mut lists: Vec<_> =
            self.lists.iter_mut().filter(|list| list.values.len() > 1).collect();
        let len = lists.len();
        lists.iter_mut().enumerate().for_each(|(at, list)| list.code = at * codes / len);
    }

    /// Makes a code for each share of the lists, and moves each list to its best code, in turn.
    /// Returns the book, and the bits of the lists and the codes.
    fn settle(&mut self, codes: usize) -> (ModelBook, u64) {
        let buckets = self.cut.buckets.len();
        let mut round = || {
            let (mut counts, mut uses) = (vec![vec![0; buckets]; codes + 1], vec![0; codes + 1]);
            for SampleList { symbols, code, .. } in &self.lists {
                symbols.iter().for_each(|&symbol| counts[*code][usize::from(symbol)] += 1);
                uses[*code] += u32::from(symbols.len() > 1);
            }
            let lengths: Vec<Vec<u8>> = counts[..codes].iter().map(|own| huffman(own)).collect();
            let book = self.cut.book(&lengths, &huffman(&uses));
            let mut bits = LENGTH_BITS * (codes * buckets) as u64;
            for SampleList { values, symbols, code, .. } in &mut self.lists {
                if let [symbol] = symbols[..] {
                    bits += u64::from(book.codes[0].totals[usize::from(symbol)]);
                    continue;
                }
                let choice = book.choose(symbols, book.finder.range(values));
                (*code, bits) = (choice.code, bits + u64::from(choice.price));
            }
            (book, bits)
        };
        (0..ROUNDS).map(|_| round()).min_by_key(|&(_, bits)| bits).expect("there are rounds")
    }
}
