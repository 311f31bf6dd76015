//! Package-merge: the best lengths under a limit, for any cost that grows ever faster with length.
//!
//! Each digit of each word is a coin. The cheapest set of coins that fills the code tree is found by
//! packaging each level's coins, from the deepest up, and merging them into the level above.

use super::huffman::padding;
use crate::design::Error;
use crate::penalty::Wide;

/// The most symbols × levels.
const MOST_COINS: usize = 1 << 28;

/// What a symbol pays for its digit number d, from 0: `flat` + `tilted` × base^d.
#[derive(Clone, Copy)]
pub(super) struct Toll {
    pub(super) flat: Wide,
    pub(super) tilted: Wide,
    /// The most digits that it may have.
    pub(super) limit: u32,
}

/// The cheapest lengths for two or more symbols and a base 2^`rate` of at least 1, or `None` if the
/// limits leave too little room.
pub(super) fn lengths(tolls: &[Toll], rate: f64, radix: usize) -> Result<Option<Vec<u32>>, Error> {
    let levels = tolls.iter().map(|toll| toll.limit).max().unwrap_or(0);
    if tolls.len().saturating_mul(levels as usize) > MOST_COINS {
        return Err(Error::TooLarge(format!(
            "{} symbols of up to {levels} digits pass the limit of {MOST_COINS} digits in all; \
             set a lower maximum length",
            tolls.len()
        )));
    }
    let count = tolls.len() + padding(tolls.len(), radix);
    let free = Toll { flat: Wide::ZERO, tilted: Wide::ZERO, limit: levels };
    let mut sorted: Vec<_> =
        (0..count).rev().map(|s| (*tolls.get(s).unwrap_or(&free), s)).collect();
    // This is usually the order of every level, and sorting what is sorted takes linear time.
    sorted.sort_by(|(x, _), (y, _)| (x.flat + x.tilted).total_cmp(&(y.flat + y.tilted)));
    let coins = |level: u32| {
        let tilt = Wide::exp2(rate * f64::from(level));
        let allowed = sorted.iter().filter(|(toll, _)| level < toll.limit);
        let mut coins: Vec<_> = allowed.map(|(t, s)| (t.flat + t.tilted * tilt, *s)).collect();
        coins.sort_by(|x, y| x.0.total_cmp(&y.0));
        coins
    };

    // For each level, deepest first: which of its items, cheapest first, are packages.
    let (mut is_package, mut items) = (Vec::new(), Vec::<Wide>::new());
    for level in (0..levels).rev() {
        let below = std::mem::take(&mut items);
        let mut packages = below.chunks_exact(radix).map(|p| p.iter().copied().sum()).peekable();
        let mut marks = Vec::new();
        for (coin, _) in coins(level) {
            while let Some(package) = packages.next_if(|package| *package < coin) {
                items.push(package);
                marks.push(true);
            }
            items.push(coin);
            marks.push(false);
        }
        items.extend(packages);
        marks.resize(items.len(), true);
        is_package.push(marks);
    }

    let (mut lengths, mut wanted) = (vec![0; count], radix * (count - 1) / (radix - 1));
    if items.len() < wanted {
        return Ok(None);
    }
    for (level, marks) in (0..).zip(is_package.iter().rev()) {
        let packages = marks[..wanted].iter().filter(|&&mark| mark).count();
        coins(level)[..wanted - packages].iter().for_each(|&(_, symbol)| lengths[symbol] += 1);
        wanted = radix * packages;
    }
    lengths.truncate(tolls.len());
    Ok(Some(lengths))
}
