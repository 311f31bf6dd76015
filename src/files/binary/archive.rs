//! Where the members of a tar or a zip archive lie. Nothing depends on this but the size.

/// A kind of archive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::files) enum Archive {
    Tar,
    Zip,
}

/// The lengths of a member's parts, in their order.
pub(super) struct Entry {
    pub(super) header: u64,
    pub(super) data: u64,
    pub(super) padding: u64,
}

const TAR_BLOCK: usize = 512;

impl Archive {
    /// The most bytes of a header that are read.
    pub(super) const LOOK: usize = TAR_BLOCK;

    /// The archive that a file is. A zip archive counts only if its first member is stored as it is.
    pub(in crate::files) fn of(start: &[u8]) -> Option<Self> {
        match () {
            () if is_tar_header(start) => Some(Self::Tar),
            () if start.starts_with(b"PK\x03\x04") && start.get(8..10) == Some(&[0, 0]) => {
                Some(Self::Zip)
            }
            () => None,
        }
    }

    /// The member whose header these bytes begin with, if they do.
    pub(super) fn entry(self, bytes: &[u8]) -> Option<Entry> {
        match self {
            Self::Tar => tar_entry(bytes),
            Self::Zip => zip_entry(bytes),
        }
    }
}

fn is_tar_header(bytes: &[u8]) -> bool {
    const MAGIC_OFFSET: usize = 257;
    bytes
        .get(MAGIC_OFFSET..)
        .is_some_and(|rest| rest.starts_with(b"ustar\0") || rest.starts_with(b"ustar  \0"))
}

fn tar_entry(bytes: &[u8]) -> Option<Entry> {
    let size = bytes.get(124..136).filter(|_| is_tar_header(bytes))?;
    let data = match size {
        // GNU tar's way to give 8 GiB and more.
        [0x80, 0, 0, 0, size @ ..] => u64::from_be_bytes(size.try_into().ok()?),
        _ => u64::from_str_radix(str::from_utf8(size).ok()?.trim_matches([' ', '\0']), 8).ok()?,
    };
    let header = TAR_BLOCK as u64;
    Some(Entry { header, data, padding: data.wrapping_neg() % header })
}

fn zip_entry(bytes: &[u8]) -> Option<Entry> {
    /// The size of a local header without its name and its extra fields.
    const FIXED: usize = 30;
    /// The extra field that has the sizes, where 32 bits do not do or the writer does not know if they will.
    const ZIP64: u64 = 1;

    let number = |at: usize, size: usize| {
        Some(bytes.get(at..at + size)?.iter().rfold(0, |high, &low| high << 8 | u64::from(low)))
    };
    bytes.strip_prefix(b"PK\x03\x04")?;
    let (mut data, mut extra) = (number(18, 4)?, FIXED + number(26, 2)? as usize);
    let end = extra + number(28, 2)? as usize;
    while data == u64::from(u32::MAX) && extra < end {
        if number(extra, 2)? == ZIP64 {
            data = number(extra + 12, 8)?;
        }
        extra += 4 + number(extra + 2, 2)? as usize;
    }
    Some(Entry { header: end as u64, data, padding: 0 })
}
