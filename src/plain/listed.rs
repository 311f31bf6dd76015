//! Reads the words of any codebook field by field: a run, the rest of a bucket's prefix, and an offset.

use std::sync::Arc;

use super::bits::FieldSource;
use super::{Error, LONGEST_WORD, Unary};
use crate::codes::{Bucket, Codebook};

/// Where the bits read so far lead.
#[derive(Clone, Copy, Debug)]
enum Link {
    Nowhere,
    Fork(usize),
    Bucket(usize),
}

#[derive(Debug)]
pub(super) struct ListedCode {
    codebook: Arc<Codebook>,
    /// What stands for a one in a prefix's leading run; the other bit ends the run.
    run_bit: bool,
    /// Where a run of each length leads. The last may be a run that nothing ends.
    runs: Vec<Link>,
    longest_run: u64,
    forks: Vec<[Link; 2]>,
}

impl ListedCode {
    pub(super) fn new(codebook: Arc<Codebook>, unary: Unary) -> Self {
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
        Self { codebook, run_bit: unary == Unary::Ones, runs, longest_run, forks }
    }

    #[inline]
    pub(super) fn read(&self, source: &mut impl FieldSource) -> Result<u64, Error> {
        let run = source.run(self.run_bit, self.longest_run)?;
        let ending = self.codebook.ending().filter(|bucket| run >= bucket.prefix.leading_ones());
        let (bucket, repeats) = match ending {
            Some(_) if run == LONGEST_WORD => return Err(Error::Invalid),
            Some(bucket) => (bucket, run - bucket.prefix.leading_ones()),
            None => (self.follow(source, run)?, 0),
        };
        let offset = source.offset(bucket.size)?;
        let value = u128::from(bucket.first) + u128::from(repeats) * bucket.size + offset;
        u64::try_from(value).map_err(|_| Error::Invalid)
    }

    #[inline]
    fn follow(&self, source: &mut impl FieldSource, run: u64) -> Result<&Bucket, Error> {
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
