//! Transposes a square of 16 × 16 lanes, a quarter at a time, since only that fits the registers.

use std::arch::x86_64::*;

use super::{Avx2, Block};

impl Avx2 {
    /// Transposes the 8 × 8 lanes in half `ROW` of the rows and half `COLUMN` of the columns.
    #[inline(always)]
    pub(super) fn transpose_quarter<const ROW: usize, const COLUMN: usize>(
        self,
        rows: &[Block; 16],
        columns: &mut [Block; 16],
    ) {
        // SAFETY: `self` proves the CPU features.
        unsafe {
            // Four rows at a time are transposed within each half of a register.
            let mut fours = [[_mm256_setzero_si256(); 4]; 2];
            for (four, rows) in fours.iter_mut().zip(rows[8 * ROW..].as_chunks::<4>().0) {
                let [a, b, c, d] =
                    [rows[0][COLUMN], rows[1][COLUMN], rows[2][COLUMN], rows[3][COLUMN]];
                let low = [_mm256_unpacklo_epi32(a, b), _mm256_unpacklo_epi32(c, d)];
                let high = [_mm256_unpackhi_epi32(a, b), _mm256_unpackhi_epi32(c, d)];
                *four = [
                    _mm256_unpacklo_epi64(low[0], low[1]),
                    _mm256_unpackhi_epi64(low[0], low[1]),
                    _mm256_unpacklo_epi64(high[0], high[1]),
                    _mm256_unpackhi_epi64(high[0], high[1]),
                ];
            }
            for i in 0..4 {
                let (upper, lower) = (fours[0][i], fours[1][i]);
                columns[8 * COLUMN + i][ROW] = _mm256_permute2x128_si256::<0x20>(upper, lower);
                columns[8 * COLUMN + 4 + i][ROW] = _mm256_permute2x128_si256::<0x31>(upper, lower);
            }
        }
    }
}
