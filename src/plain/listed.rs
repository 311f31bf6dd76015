//! The words of any codebook: a run, the rest of a bucket's prefix, and an offset.

use super::bits::{Sink, Source};
use super::{Error, LONGEST_WORD};
use crate::codes::{Bucket, Codebook};

/// Where the bits read so far lead.
#[derive(Clone, Copy, Debug)]
enum Link {
    Nowhere,
    Fork(usize),
    Bucket(usize),
}

#[derive(Clone, Debug)]
pub(super) struct Listed {
    pub(super) codebook: Codebook,
    /// What stands for a one in a prefix's leading run; the other bit ends the run.
    pub(super) run_bit: bool,
    /// Where a run of each length leads. The last may be a run that nothing ends.
    runs: Vec<Link>,
    longest_run: u64,
    forks: Vec<[Link; 2]>,
}

impl Listed {
    pub(super) fn new(codebook: Codebook) -> Self {
        let (mut runs, mut forks, mut longest_run) = (Vec::new(), Vec::new(), LONGEST_WORD);
        let buckets = codebook.listed().iter().enumerate();
        for (place, Bucket { prefix, .. }) in
            buckets.filter(|(_, b)| b.prefix.len() <= LONGEST_WORD)
        {
            let run = prefix.leading_ones() as usize;
            runs.resize(runs.len().max(run + 1), Link::Nowhere);
            if prefix.rest_len() == 0 {
                longest_run = run as u64;
            }
            let mut parent: Option<(usize, usize)> = None;
            for bit in prefix.rest().skip(1).map(Some).chain([None]) {
                let next = forks.len();
                let link = parent.map_or(&mut runs[run], |(fork, side): (usize, usize)| {
                    let sides: &mut [Link; 2] = &mut forks[fork];
                    &mut sides[side]
                });
                match (bit, *link) {
                    (None, _) => *link = Link::Bucket(place),
                    (Some(bit), Link::Fork(fork)) => parent = Some((fork, bit.into())),
                    (Some(bit), _) => {
                        (*link, parent) = (Link::Fork(next), Some((next, bit.into())));
                        forks.push([Link::Nowhere; 2]);
                    }
                }
            }
        }
        Self { codebook, run_bit: true, runs, longest_run, forks }
    }

    /// The length of the shortest word.
    pub(super) fn shortest(&self) -> u64 {
        let lengths = self.codebook.listed().iter().map(|bucket| bucket.length(bucket.first));
        lengths.fold(LONGEST_WORD.into(), u128::min) as u64
    }

    /// The bucket whose whole prefix is a run of this length and the bit that ends it.
    pub(super) fn after_run(&self, run: u64) -> Option<Bucket> {
        let bucket = match self.codebook.ending().filter(|last| run >= last.prefix.leading_ones()) {
            Some(last) => {
                let repeats = u128::from(run - last.prefix.leading_ones());
                let first = u128::from(last.first) + repeats * last.size;
                self.codebook.bucket_of(first.try_into().ok()?)?
            }
            None => match self.runs.get(run as usize)? {
                &Link::Bucket(place) => self.codebook.listed()[place].clone(),
                _ => return None,
            },
        };
        (bucket.prefix.rest_len() == 1).then_some(bucket)
    }

    pub(super) fn write(&self, sink: &mut impl Sink, value: u64) -> Result<(), Error> {
        let bucket = self.codebook.bucket_of(value).ok_or(Error::NoWord(value))?;
        if bucket.length(value) > LONGEST_WORD.into() {
            return Err(Error::TooLong(value));
        }
        sink.run(self.run_bit, bucket.prefix.leading_ones())?;
        let mut flip = u64::from(!self.run_bit);
        for (field, width) in bucket.prefix.rest_fields().filter(|&(_, width)| width > 0) {
            sink.field(field | std::mem::take(&mut flip) << (width - 1), width)?;
        }
        let (offset, width) = bucket.offset(value);
        if width > 64 {
            sink.field((offset >> 64) as u64, width - 64)?;
        }
        Ok(sink.field(offset as u64, width.min(64))?)
    }

    #[inline]
    pub(super) fn read(&self, source: &mut impl Source) -> Result<u64, Error> {
        let run = source.run(self.run_bit, self.longest_run)?;
        let ending = self.codebook.ending().filter(|bucket| run >= bucket.prefix.leading_ones());
        let (bucket, repeats) = match ending {
            Some(_) if run == LONGEST_WORD => return Err(Error::Invalid),
            Some(bucket) => (bucket, run - bucket.prefix.leading_ones()),
            None => (self.follow(source, run)?, 0),
        };
        let (width, short) = bucket.short_offsets();
        let mut offset = u128::from(source.field(width)?);
        if offset >= short {
            offset = (offset << 1 | u128::from(source.bit()?)) - short;
        }
        let value = u128::from(bucket.first) + u128::from(repeats) * bucket.size + offset;
        u64::try_from(value).map_err(|_| Error::Invalid)
    }

    #[inline]
    fn follow(&self, source: &mut impl Source, run: u64) -> Result<&Bucket, Error> {
        let mut link = self.runs.get(run as usize).copied().unwrap_or(Link::Nowhere);
        loop {
            link = match link {
                Link::Nowhere => return Err(Error::Invalid),
                Link::Bucket(place) => return Ok(&self.codebook.listed()[place]),
                Link::Fork(fork) => self.forks[fork][usize::from(source.bit()?)],
            }
        }
    }
}
