//! `format/chunk.md`: Packed.

use super::fields::Bits;
use super::stream::Body;

impl Body<'_> {
    pub fn packed(&mut self, w: u32, n: usize) -> Vec<u64> {
        let base = self.input.signed(w);
        let centred = self.input.bit();
        let widths = self.parameters(8, n.div_ceil(64));
        assert!(widths.iter().all(|&width| width <= w.into()), "a block is too wide");
        let k = self.input.number_in(0, n);
        let positions = self.positions(k, n);
        let highs = self.parameters(w, k);
        self.input.align();

        self.seen.note(format!("packed with centred {}", u8::from(centred)));
        self.seen.note_if(k > 0, "packed with highs");
        self.seen.note_if(!n.is_multiple_of(64), "packed with a short block");
        let mut x = Vec::new();
        for &width in &widths {
            self.seen.note(format!("fields of {} pieces", width.div_ceil(8)));
            self.seen.note(format!("fields with {} odd bits", width % 8));
            let half = if centred { ((1_u128 << width) / 2) as u64 } else { 0 };
            let fields = block(&mut self.input, width as usize);
            x.extend(fields.map(|field| base.wrapping_add(field).wrapping_sub(half)));
        }
        x.truncate(n);
        for (i, high) in positions.into_iter().zip(highs) {
            x[i] = x[i].wrapping_add((u128::from(high) << widths[i / 64]) as u64);
        }
        x
    }
}

/// The fields of one block.
fn block(input: &mut Bits, width: usize) -> [u64; 64] {
    let mut fields = [0; 64];
    for low in (0..width).step_by(8) {
        let w = (width - low).min(8);
        let piece: Vec<u8> = (0..8 * w).map(|_| input.bits(8) as u8).collect();
        for c in 0..8 {
            let bytes: Vec<u8> = piece[c..].iter().step_by(8).copied().collect();
            let mut string = Bits::new(&bytes);
            for field in fields[c..].iter_mut().step_by(8) {
                *field |= string.bits(w as u32) << low;
            }
        }
    }
    fields
}
