//! Leaves holes in a file where it is all zeros.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};

/// The size of a block in the usual file systems, and so of the smallest hole, in bytes.
const BLOCK: usize = 4096;

/// Adds `bytes` to a file of `length` bytes that nobody else writes.
pub fn append(mut file: &File, length: u64, bytes: &[u8]) -> io::Result<()> {
    static ZEROS: [u8; BLOCK] = [0; BLOCK];

    // The pieces are cut where the file's blocks end.
    let to_boundary = BLOCK - (length % BLOCK as u64) as usize;
    let (first, rest) = bytes.split_at(to_boundary.min(bytes.len()));
    let pieces = [first].into_iter().chain(rest.chunks(BLOCK));
    let mut pieces = pieces.map(|piece| (piece.len(), ZEROS.starts_with(piece))).peekable();

    let mut start = 0;
    while let Some((size, is_hole)) = pieces.next() {
        let mut end = start + size;
        while let Some((size, _)) = pieces.next_if(|&(_, next)| next == is_hole) {
            end += size;
        }
        if is_hole {
            let position = file.seek(SeekFrom::Start(length + end as u64))?;
            if end == bytes.len() {
                file.set_len(position)?;
            }
        } else {
            file.write_all(&bytes[start..end])?;
        }
        start = end;
    }
    Ok(())
}
