//! Each value's bucket joins one of several streams, by how busy its neighbours are. Nothing is stored to
//! say which: the decoder sees the same neighbours.

use super::code::write_designed;
use super::{Role, Writer};
use crate::chunk::Kind;
use crate::kernel::{self, Book, Bucket, ContextModel, Values, select_context, with_lane};

/// The parameters of `contexts`.
pub(crate) struct Contexts<'a> {
    /// The buckets that all contexts share, without prefixes, and what they are counted from.
    pub(crate) base: u64,
    pub(crate) buckets: Vec<Bucket>,
    /// What each bucket adds to the activity of the values that it is a neighbour of.
    pub(crate) levels: Vec<u8>,
    /// How far back those neighbours lie.
    pub(crate) lags: Vec<usize>,
    /// The least activity of each context but the first. They rise, from 1 on.
    pub(crate) bounds: &'a [u8],
}

impl Writer<'_, '_> {
    pub(crate) fn contexts(&mut self, values: Values, contexts: Contexts) {
        let Contexts { base, buckets, levels, lags, bounds } = contexts;
        self.begin(Kind::Contexts);
        write_designed(values.width, base, &buckets, self.out);
        self.side(Values::new(&levels));
        self.lags(&lags);
        self.size(bounds.len() + 1);
        bounds.iter().for_each(|&bound| self.out.write(bound.into(), u8::BITS));

        let book = Book::without_prefixes(values.width, base, buckets);
        let symbols =
            with_lane!(values.width, |L| kernel::find_symbols::<L>(&book, values.typed()));
        let activities = ContextModel::new(&lags, &levels, values.len()).activities(&symbols);
        for context in 0..=bounds.len() {
            let least = context.checked_sub(1).map_or(0, |before| bounds[before]);
            let most = bounds.get(context).map_or(u8::MAX, |next| next - 1);
            let own = select_context(&symbols, &activities, values.len(), least..=most);
            if context < bounds.len() {
                self.size(own.len());
            }
            self.stream(Role::Values, Values::new(&own));
        }
        with_lane!(values.width, |L| kernel::write_offsets::<L>(
            &book,
            &symbols,
            values.typed(),
            self.out
        ));
    }
}
