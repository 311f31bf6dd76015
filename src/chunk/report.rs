//! What the reader notes about a body, for `inspect` and for measuring a penalty.

use std::fmt::{self, Display};

use super::{Kind, Stage, Transform, Words};
use crate::Penalty;
use crate::kernel::{Book, Values};
use crate::optimiser::Survey;

/// The most streams of a body that are listed. The encoder makes far fewer.
const MAX_STREAMS: usize = 2048;

/// The most stages that a summary names.
const MAX_STAGES: usize = 32;

/// How a chunk was coded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Description {
    /// Its transforms, such as `delta+classes`.
    pub(crate) transform: String,
    /// The spec of each stream's code.
    pub(crate) codes: Vec<String>,
    /// Its streams, each before those that it is made of.
    pub(crate) streams: Vec<StreamSummary>,
    /// Its values' codewords, if a penalty was given.
    pub(crate) words: Option<Words>,
}

impl Description {
    /// Adds the codes, the streams and the words of another body.
    pub(crate) fn append(&mut self, other: Self) {
        self.codes.extend(other.codes);
        self.streams
            .extend(other.streams.into_iter().take(MAX_STREAMS.saturating_sub(self.streams.len())));
        match (&mut self.words, other.words) {
            (Some(own), Some(more)) => own.extend(&more),
            (own, more) => *own = own.take().or(more),
        }
    }
}

/// One node in a chunk's tree of streams. It prints as a line of that tree.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StreamSummary {
    /// How many streams lie above it.
    pub depth: usize,
    /// What it is to the stream above it, such as `gaps`.
    pub role: &'static str,
    /// The spec of its transform or its code.
    pub coding: String,
    /// How many values it holds.
    pub values: usize,
    /// Its size, with the streams below it.
    pub bits: usize,
}

impl Display for StreamSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { depth, role, coding, values, bits } = self;
        write!(f, "{values:8} {:9}  {}{role}: {coding}", bits.div_ceil(8), "  ".repeat(*depth))
    }
}

/// A stream, as far as it has been read.
struct Node {
    summary: StreamSummary,
    /// None for a stream of codewords.
    stage: Option<Stage>,
    is_side: bool,
}

pub(super) struct Report {
    nodes: Vec<Node>,
    /// The index that each open stream has or would have in `nodes`, and its first bit.
    open: Vec<(usize, usize)>,
    /// How many of the open streams hold a transform's parameters.
    pub(super) sides: usize,
    words: Option<Words>,
    /// For the streams at one depth, the bits that follow each value's word elsewhere.
    offsets: Option<(usize, Vec<u32>)>,
}

impl Report {
    pub(super) fn new(penalty: Option<Penalty>) -> Self {
        let words = penalty.map(Words::new);
        Self { nodes: Vec::new(), open: Vec::new(), sides: 0, words, offsets: None }
    }

    /// Notes a stream of `values` that begins at bit `start`.
    pub(super) fn begin(&mut self, role: &'static str, values: usize, start: usize) {
        let depth = self.open.len();
        self.open.push((self.nodes.len(), start));
        if self.nodes.len() < MAX_STREAMS {
            let summary = StreamSummary { depth, role, coding: String::new(), values, bits: 0 };
            self.nodes.push(Node { summary, stage: None, is_side: self.sides > 0 });
        }
    }

    pub(super) fn end(&mut self, end: usize) {
        if let Some((index, start)) = self.open.pop()
            && let Some(node) = self.nodes.get_mut(index)
        {
            node.summary.bits = end - start;
        }
    }

    /// Names the innermost open stream's transform, or with no stage, its code.
    pub(super) fn name(&mut self, coding: &dyn Display, stage: Option<Stage>) {
        if let Some(node) = self.open.last().and_then(|&(index, _)| self.nodes.get_mut(index)) {
            (node.summary.coding, node.stage) = (coding.to_string(), stage);
        }
    }

    /// Whether the codewords of the stream being read are wanted.
    pub(super) fn wants_words(&self) -> bool {
        self.words.is_some() && self.sides == 0
    }

    /// Says that the streams just below this one hold symbols of `book`, whose offsets come apart.
    pub(super) fn expect_symbols(&mut self, book: Option<&Book>) {
        let widths = |book: &Book| (0..=u8::MAX).map(|symbol| book.width(symbol)).collect();
        self.offsets = book.map(|book| (self.open.len() + 1, widths(book)));
    }

    /// Counts the words of the innermost open stream.
    pub(super) fn count_words(&mut self, values: Values, length: &dyn Fn(u64) -> u32) {
        let Some(words) = self.words.as_mut().filter(|_| self.sides == 0) else { return };
        let offsets = self.offsets.as_ref().filter(|(depth, _)| *depth == self.open.len());
        for (value, count) in Survey::new(values, usize::MAX).from(0).iter() {
            let offset = offsets.and_then(|(_, widths)| widths.get(value as usize));
            words.add(count, values.len(), length(value) + offset.unwrap_or(&0));
        }
    }

    /// Counts words of one length for each group of values.
    pub(super) fn count_fields(
        &mut self,
        len: usize,
        groups: &mut dyn Iterator<Item = (u64, u32)>,
    ) {
        if let Some(words) = self.words.as_mut().filter(|_| self.sides == 0) {
            groups.for_each(|(count, length)| words.add(count, len, length));
        }
    }

    /// The words of a whole stream of `count` values.
    pub(super) fn take_words(&mut self, count: usize) -> Option<Words> {
        self.words.as_mut()?.fill_up(count);
        self.words.take()
    }

    pub(super) fn finish(mut self, count: usize) -> Description {
        let (mut stages, mut codes) = (Vec::<Stage>::new(), Vec::new());
        let is_in_place =
            |stage: &Stage| matches!(stage.kind, Kind::Offset | Kind::Divisor | Kind::Delta);
        for Node { summary, stage, .. } in self.nodes.iter().filter(|node| !node.is_side) {
            let Some(stage) = *stage else {
                codes.push(summary.coding.clone());
                continue;
            };
            // Streams side by side often have the same stage, which is named once. A stream that is
            // stored or constant is named only if it is the only one.
            let is_repeat = stages.len() > summary.depth && stages.contains(&stage);
            let is_minor = matches!(stage.kind, Kind::Stored | Kind::Constant)
                && !(codes.is_empty() && stages.iter().all(is_in_place));
            if !is_repeat && !is_minor && stages.len() < MAX_STAGES {
                stages.push(stage);
            }
        }
        Description {
            transform: Transform::of(stages).to_string(),
            codes,
            words: self.take_words(count),
            streams: self.nodes.into_iter().map(|node| node.summary).collect(),
        }
    }
}
