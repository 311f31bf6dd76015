//! The decoder of tables, on any body: it is framed with a right checksum, and read whole, by column and
//! by `inspect`.
//!
//! The input is a byte that chooses the column, and the body.

use intpress::files::{self, Input, OutputFormat, OutputOptions};
use intpress::internal::on_every_tier;

use crate::repaired::frames;

/// The descriptor of a text.
const TEXT: u8 = 0x20;

/// Far more than any seed stands for.
const LIMIT: usize = 1 << 18;

pub fn check(data: &[u8]) {
    let Some((&choice, body)) = data.split_first() else { return };
    let frame = frames::build(TEXT, &[(1, body)]);
    let _ = files::inspect(&mut Input::from_bytes(&frame));
    let mut writing = OutputOptions::default();
    on_every_tier(|| crate::unpack(&frame, &writing, LIMIT).ok());
    writing.column = Some((1 + choice % 8).to_string().parse().unwrap());
    writing.format = (choice & 8 != 0).then_some(OutputFormat::Raw);
    let _ = crate::unpack(&frame, &writing, LIMIT);
}

pub fn seeds() -> Vec<Vec<u8>> {
    let seed = |(choice, rows): (u8, Vec<u8>)| {
        let frame = crate::table::pack(&crate::table::text(&rows)?);
        Some([&[choice], &frame[frames::chunks(&frame).pop()?.body]].concat())
    };
    (0..).zip(crate::table::seeds()).filter_map(seed).collect()
}
