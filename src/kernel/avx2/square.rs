//! Transposes a square of 16 × 16 lanes, in parts that fit the registers.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{Avx2, Bytes, bytes_at};

impl Avx2 {
    /// Transposes the lanes in half `ROW` of the rows and quarter `COLUMN` of the columns.
    #[inline(always)]
    pub(super) fn transpose_eighth<const ROW: usize, const COLUMN: usize>(
        self,
        rows: &[&Bytes; 16],
        columns: &mut [&mut Bytes; 16],
    ) {
        // Rows that lie four apart share a register, so no shuffle has to cross its halves.
        let quarters = |at: [usize; 2]| {
            [
                bytes_at::<16>(rows[8 * ROW + at[0]], 16 * COLUMN),
                bytes_at(rows[8 * ROW + at[1]], 16 * COLUMN),
            ]
        };
        let [a, b, c, d] = [
            self.halves(quarters([0, 4])),
            self.halves(quarters([1, 5])),
            self.halves(quarters([2, 6])),
            self.halves(quarters([3, 7])),
        ];
        // SAFETY: `self` proves the CPU features.
        let four: [[u8; 32]; 4] = cast(unsafe {
            let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
            let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
            [
                _mm256_unpacklo_epi64(low[0], low[1]),
                _mm256_unpackhi_epi64(low[0], low[1]),
                _mm256_unpacklo_epi64(high[0], high[1]),
                _mm256_unpackhi_epi64(high[0], high[1]),
            ]
        });
        for i in 0..4 {
            columns[4 * COLUMN + i].as_chunks_mut().0[ROW] = four[i];
        }
    }
}
