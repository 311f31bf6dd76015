//! The layout of 64 fields that all have one width, from 0 to 8 bits.
//!
//! The fields are eight rows of eight columns, and take `width` words of eight bytes. Byte `c` of
//! each word belongs to column `c`, whose eight fields lie back to back in those bytes. So a row
//! comes out of two words with shifts and masks alone, on any CPU.

/// Where each row's fields lie.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Layout {
    /// The word in which they begin.
    pub(super) words: [u64; 8],
    /// The shift that brings their low bits out of that word, and the mask of those bits.
    pub(super) down: [u64; 8],
    pub(super) low: [u64; 8],
    /// The same for their other bits, which are in the next word.
    pub(super) up: [u64; 8],
    pub(super) high: [u64; 8],
    /// For each word, the last row that begins in it or before it.
    pub(super) last_rows: [u64; 8],
    /// `words` as pairs of 32-bit lanes. For the last four rows they count from word `width / 2`.
    #[cfg(target_arch = "x86_64")]
    pub(super) dwords: [[u32; 2]; 8],
    /// `last_rows` likewise. Those of the last four rows have the top bit set in every byte.
    #[cfg(target_arch = "x86_64")]
    pub(super) last_dwords: [[u32; 2]; 8],
}

/// By width.
pub(super) static LAYOUTS: [Layout; 9] = {
    let mut layouts = [Layout::of(0); 9];
    let mut width = 0;
    while width <= 8 {
        layouts[width] = Layout::of(width as u64);
        width += 1;
    }
    layouts
};

/// The low `bits` bits of every byte.
const fn in_each_byte(bits: u64) -> u64 {
    ((1 << bits) - 1) * (u64::MAX / 0xff)
}

impl Layout {
    #[cfg(target_arch = "x86_64")]
    const fn dwords_of(row: u32) -> [u32; 2] {
        let dword = row / 4 * 0x8080_8080 + row % 4 * 2;
        [dword, dword + 1]
    }

    const fn of(width: u64) -> Self {
        let mut layout = Self {
            words: [0; 8],
            down: [0; 8],
            low: [0; 8],
            up: [0; 8],
            high: [0; 8],
            last_rows: [7; 8],
            #[cfg(target_arch = "x86_64")]
            dwords: [[0; 2]; 8],
            #[cfg(target_arch = "x86_64")]
            last_dwords: [Self::dwords_of(7); 8],
        };
        let mut row = 0;
        while row < 8 {
            let (word, bit) = (row as u64 * width / 8, row as u64 * width % 8);
            (layout.words[row], layout.down[row], layout.up[row]) = (word, bit, 8 - bit);
            layout.low[row] = in_each_byte(width) & in_each_byte(8 - bit);
            layout.last_rows[word as usize] = row as u64;
            layout.high[row] = in_each_byte(width) ^ layout.low[row];
            #[cfg(target_arch = "x86_64")]
            {
                let dword = 2 * (word - row as u64 / 4 * (width / 2)) as u32;
                layout.dwords[row] = [dword, dword + 1];
                layout.last_dwords[word as usize] = Self::dwords_of(row as u32);
            }
            row += 1;
        }
        layout
    }
}
