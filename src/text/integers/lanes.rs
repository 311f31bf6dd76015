//! A table's values shared out among lanes, as a rule one a column, and put back in file order.

use super::plan::{Base, MAX_LANES, Plan};
use super::{Layout, Table};
use crate::Options;
use crate::chunk::{Description, Fault};
use crate::text::{CodedList, put_list};
use crate::wire::{FieldReader, put_number};

/// How far one lane has been written or read. The second of its `lists` is used only with
/// [`Base::Restart`], for the steps within a group.
struct LaneCursor<L> {
    base: Base,
    lists: [L; 2],
    /// The lane's last word, and the word before that in the file.
    above: u64,
    above_before: u64,
}

impl<L> LaneCursor<L> {
    fn new(base: Base, lists: [L; 2]) -> Self {
        Self { base, lists, above: 0, above_before: 0 }
    }

    /// Moves on to the lane's next word, and returns it. `before` is the word that precedes it in
    /// the file. `step` is given the list and the base that apply, and writes or reads the word.
    #[inline(always)]
    fn advance(&mut self, before: u64, step: impl FnOnce(&mut L, u64) -> u64) -> u64 {
        let (list, base) = match self.base {
            Base::Restart if before == self.above_before => (1, self.above),
            Base::Zero | Base::Restart => (0, 0),
            Base::Neighbour => (0, before),
        };
        (self.above, self.above_before) = (step(&mut self.lists[list], base), before);
        self.above
    }
}

/// Appends the lanes of a table that has values.
pub(super) fn write(table: &Table, options: &Options, body: &mut Vec<u8>) -> Result<(), Fault> {
    let Plan { bases, row_length } = match options.shape {
        // The shape is that of the values in file order, however the text sets them in lines.
        Some(_) => Plan { bases: vec![Base::Zero], row_length: None },
        None => Plan::new(table, options.transform.is_auto()),
    };
    let has_unsigned = table.layout.has_unsigned();
    put_number(bases.len() as u64, body);
    if let [Base::Zero] = bases[..] {
        body.push(Base::Zero as u8);
        return put_list(
            &table.words,
            has_unsigned,
            &Options { row_length: options.row_length.or(row_length), ..options.clone() },
            body,
        );
    }

    let length = table.words.len() / bases.len() + 1;
    let start = |&base| LaneCursor::new(base, [Vec::with_capacity(length), Vec::new()]);
    let (mut lanes, mut before): (Vec<_>, _) = (bases.iter().map(start).collect(), 0);
    table.layout.for_each_run(|run| {
        run.for_each_in_lanes(lanes.len(), |lane, index| {
            before = lanes[lane].advance(before, |list, base| {
                list.push(table.words[index].wrapping_sub(base));
                table.words[index]
            });
        });
    });
    for LaneCursor { base, lists: [first, steps], .. } in lanes {
        body.push(base as u8);
        put_list(&first, has_unsigned && base != Base::Neighbour, options, body)?;
        if base == Base::Restart {
            put_list(&steps, false, options, body)?;
        }
    }
    Ok(())
}

struct CodedLane<'a> {
    base: Base,
    lists: [CodedList<'a>; 2],
}

/// The lanes of a body, not decoded yet.
pub(super) struct Lanes<'a> {
    lanes: Vec<CodedLane<'a>>,
    count: usize,
}

impl<'a> Lanes<'a> {
    /// Reads the lanes of a table of `count` values.
    pub(super) fn read(reader: &mut FieldReader<'a>, count: usize) -> Result<Self, Fault> {
        let mut lanes = Vec::new();
        for _ in 0..if count == 0 { 0 } else { reader.count(MAX_LANES)? } {
            let base = Base::ALL.get(usize::from(reader.byte()?));
            let base = *base.ok_or(Fault::Unknown("kind of lane"))?;
            let first = CodedList::read(reader)?;
            let steps =
                if base == Base::Restart { CodedList::read(reader)? } else { CodedList::default() };
            lanes.push(CodedLane { base, lists: [first, steps] });
        }
        let lanes = Self { lanes, count };
        if lanes.lists().map(|list| list.count).sum::<usize>() != count {
            return Err(Fault::Malformed("its lanes do not add up to its count"));
        }
        Ok(lanes)
    }

    /// The lists that are not empty.
    fn lists(&self) -> impl Iterator<Item = &CodedList<'a>> {
        self.lanes.iter().flat_map(|lane| &lane.lists).filter(|list| list.count > 0)
    }

    pub(super) fn sizes(&self) -> Vec<usize> {
        self.lanes.iter().map(|lane| lane.lists.iter().map(CodedList::size).sum()).collect()
    }

    /// Replaces `words` with those of the lanes, in file order.
    pub(super) fn merge(&self, layout: &Layout, words: &mut Vec<u64>) -> Result<(), Fault> {
        const MISMATCH: Fault = Fault::Malformed("its lanes do not match its layout");

        let mut count = 0;
        layout.for_each_run(|run| count += run.values.len());
        if count != self.count {
            return Err(MISMATCH);
        }
        // Several lanes are decoded into the second half of the buffer, and merged into the first.
        let is_in_order = matches!(self.lanes[..], [] | [CodedLane { base: Base::Zero, .. }]);
        words.resize(if is_in_order { 0 } else { count }, 0);
        self.lists().try_for_each(|list| list.decode(words))?;
        if is_in_order {
            return Ok(());
        }

        let (merged, waiting) = words.split_at_mut(count);
        let mut waiting = &*waiting;
        let mut take =
            |list: &CodedList| waiting.split_off(..list.count).unwrap_or_default().iter();
        let start =
            |lane: &CodedLane| LaneCursor::new(lane.base, lane.lists.each_ref().map(&mut take));
        let (mut lanes, mut before): (Vec<_>, _) = (self.lanes.iter().map(start).collect(), 0);
        layout.for_each_run(|run| {
            run.for_each_in_lanes(lanes.len(), |lane, index| {
                before = lanes[lane]
                    .advance(before, |list, base| list.next().unwrap_or(&0).wrapping_add(base));
                merged[index] = before;
            });
        });
        // If one list ran out, another has words left.
        if lanes.iter().flat_map(|lane| &lane.lists).any(|list| list.len() > 0) {
            return Err(MISMATCH);
        }
        words.truncate(count);
        Ok(())
    }

    /// Says how the lanes were coded: their transforms, named once if all agree, and all their
    /// codes.
    pub(super) fn describe(&self, penalty: Option<crate::Penalty>) -> Result<Description, Fault> {
        let (mut transforms, mut all) = (Vec::new(), Description::default());
        for CodedLane { base, lists } in &self.lanes {
            let prefix = match base {
                Base::Zero => "",
                Base::Neighbour => "neighbour+",
                Base::Restart => "restart+",
            };
            for list in lists.iter().filter(|list| list.count > 0) {
                let description = list.describe(penalty)?;
                transforms.push(format!("{prefix}{}", description.transform));
                all.append(description);
            }
        }
        let transform = match &transforms[..] {
            [] => "none".to_owned(),
            [first, rest @ ..] if rest.iter().all(|other| other == first) => first.clone(),
            _ => transforms.join(", "),
        };
        Ok(Description { transform, ..all })
    }
}
