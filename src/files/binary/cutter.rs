//! Cuts a file into pieces, and each piece into sections by what is known of the file.

use std::io;

use super::Archive;
use crate::binary::{MAX_BYTES, RecordField, Region, RegionKind, Section, is_table, record_size};
use crate::files::{detect, npy};
use crate::stream::Input;
use crate::text::sniff::{self, ContentGuess};

/// Shorter members of an archive are plain bytes, so that they can repeat each other. So are longer
/// texts without rows, up to the second length.
const SHORTEST_MEMBER: u64 = 4096;
const SHORTEST_PROSE: u64 = 1 << 18;

/// How deep archives within archives are followed.
const MAX_DEPTH: usize = 4;

/// What a stretch of a file holds.
#[derive(Clone, Debug)]
pub(in crate::files) enum Holds {
    Unknown,
    Likely(RegionKind),
    /// Records that the user or a header has described.
    Stated(RegionKind),
    /// The members of an archive, which lies within so many others.
    Members(Archive, usize),
    /// A file that has not been looked at yet, within so many archives.
    File(usize),
}

impl Holds {
    pub(in crate::files) const PLAIN: Self = Self::Likely(RegionKind::Plain);

    /// Records of these fields, unless they are too many or too long for a chunk.
    pub(in crate::files) fn records(fields: Vec<RecordField>, axes: Vec<usize>) -> Self {
        let fits = fields.len() <= crate::binary::MAX_FIELDS
            && (1..=MAX_BYTES).contains(&record_size(&fields));
        if fits { Self::Stated(RegionKind::Records { fields, axes }) } else { Self::Unknown }
    }

    /// The bytes that cannot be parted.
    fn unit(&self) -> usize {
        match self {
            Self::Likely(RegionKind::Records { fields, .. })
            | Self::Stated(RegionKind::Records { fields, .. }) => record_size(fields),
            _ => 1,
        }
    }
}

/// Unless the input stalls, the pieces depend on its bytes alone.
pub(in crate::files) struct Cutter {
    /// The stretches to come and their lengths, the next one last. Nothing is known of what follows them.
    ahead: Vec<(Holds, u64)>,
    /// The most records in a piece.
    most_records: usize,
}

impl Cutter {
    /// The length of a stretch that runs to the end of the input.
    pub(in crate::files) const REST: u64 = u64::MAX;

    /// For a file that begins with stretches of these lengths.
    pub(in crate::files) fn new(stretches: impl IntoIterator<Item = (Holds, u64)>) -> Self {
        let mut ahead = Vec::from_iter(stretches);
        ahead.reverse();
        Self { ahead, most_records: usize::MAX }
    }

    /// Ends a piece after so many records.
    pub(in crate::files) fn with_most_records(self, most_records: usize) -> Self {
        Self { most_records, ..self }
    }

    /// The sections of the next piece, which the caller has to take. There are none at the end of the input.
    pub(super) fn next(&mut self, input: &mut Input) -> io::Result<Vec<Section>> {
        let (mut sections, mut taken) = (Vec::new(), 0);
        loop {
            let (holds, left) = self.ahead.pop().unwrap_or((Holds::Unknown, Self::REST));
            let (room, unit) = (MAX_BYTES - taken, holds.unit());
            let wanted = match holds {
                _ if left == 0 => continue,
                Holds::Members(..) => Archive::LOOK,
                Holds::File(_) => detect::SAMPLE,
                // What would be cut soon after its start begins the next piece.
                _ if left > room as u64 && taken > MAX_BYTES / 2 => 0,
                _ => (room / unit).min(self.most_records) * unit,
            };
            let wanted = left.min(wanted as u64) as usize;
            let next = input.available(taken + wanted)?;
            let length = next.length - taken;
            let is_unopened = matches!(holds, Holds::Members(..) | Holds::File(_));
            if wanted == 0 || (length < if is_unopened { wanted } else { unit } && next.stalled) {
                self.ahead.push((holds, left));
                if taken > 0 {
                    return Ok(sections);
                }
                input.wait();
            } else if length == 0 {
                return Ok(sections);
            } else if is_unopened {
                let parts = open(holds, left, &input.peek(next.length)?.bytes[taken..]);
                self.ahead.extend(parts.into_iter().rev());
            } else if length < unit {
                self.ahead.push((Holds::PLAIN, left));
            } else {
                let is_cut = length == wanted && (wanted as u64) < left;
                let mut length = length / unit * unit;
                if is_cut && matches!(holds, Holds::Likely(RegionKind::Text)) {
                    let text = &input.peek(next.length)?.bytes[taken..];
                    length =
                        text.iter().rposition(|&byte| byte == b'\n').map_or(length, |at| at + 1);
                }
                sections.push(match holds.clone() {
                    Holds::Likely(kind) => Section::Likely(Region { length, kind }),
                    Holds::Stated(kind) => Section::Stated(Region { length, kind }),
                    _ => Section::Unknown(length),
                });
                self.ahead.push((holds, left - length as u64));
                taken += length;
                if is_cut || next.stalled {
                    return Ok(sections);
                }
            }
        }
    }
}

/// The stretches that the members of an archive or one file consist of, going by the first of their bytes.
fn open(holds: Holds, length: u64, start: &[u8]) -> Vec<(Holds, u64)> {
    let parts = match holds {
        Holds::Members(archive, depth) => match archive.entry(start) {
            Some(entry) => vec![
                (Holds::PLAIN, entry.header),
                (Holds::File(depth + 1), entry.data),
                (Holds::PLAIN, entry.padding),
                (holds, Cutter::REST),
            ],
            // Zeros end a tar archive, and another may follow.
            None if start.iter().all(|&byte| byte == 0) => {
                vec![(Holds::PLAIN, start.len() as u64), (holds, Cutter::REST)]
            }
            None => vec![(Holds::Unknown, length)],
        },
        Holds::File(depth) if length >= SHORTEST_MEMBER => parts_of_file(start, length, depth),
        _ => vec![(Holds::PLAIN, length)],
    };
    // Whatever the headers claim, the parts take just the length.
    let mut left = length;
    let mut take = |wanted: u64| {
        let taken = wanted.min(left);
        left -= taken;
        taken
    };
    parts.into_iter().map(|(holds, wanted)| (holds, take(wanted))).collect()
}

fn parts_of_file(start: &[u8], length: u64, depth: usize) -> Vec<(Holds, u64)> {
    if let Some(archive) = Archive::of(start).filter(|_| depth < MAX_DEPTH) {
        return vec![(Holds::Members(archive, depth), length)];
    } else if let Some([header, (holds, bytes)]) = npy::stretches(start) {
        let holds = if let Holds::Stated(kind) = holds { Holds::Likely(kind) } else { holds };
        return vec![header, (holds, bytes), (Holds::Unknown, length)];
    }
    let is_text = sniff::is_plain_text(start)
        || sniff::recognise(start, start.len() as u64 == length) != ContentGuess::Binary;
    let holds = match is_text {
        true if length >= SHORTEST_PROSE || is_table(start) => Holds::Likely(RegionKind::Text),
        true => Holds::PLAIN,
        false => Holds::Unknown,
    };
    vec![(holds, length)]
}
