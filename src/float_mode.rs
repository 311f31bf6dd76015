//! Runs code in IEEE 754's default floating-point mode, whatever the program has set.
//!
//! `fesetround` changes how a thread rounds, and a program built with `-ffast-math` has subnormals
//! flushed to zero. Either would change what the encoder picks and what the decoder works out, and no
//! checksum would show it.

#![allow(unsafe_code)]

use std::hint::black_box;

/// Calls `work` in the default mode, and then gives the thread its own mode back.
pub(crate) fn with_default<V>(work: impl FnOnce() -> V) -> V {
    struct OwnMode(control::Mode);

    impl Drop for OwnMode {
        fn drop(&mut self) {
            control::set(self.0);
        }
    }

    #[inline(never)]
    fn call<V>(work: impl FnOnce() -> V) -> V {
        // The compiler knows of no modes, and could otherwise move arithmetic across the change.
        black_box(black_box(work)())
    }

    let own = control::get();
    let _restore = (!control::is_default(own)).then(|| {
        control::set(control::DEFAULT);
        OwnMode(own)
    });
    call(work)
}

/// Whether this thread rounds to nearest. Within [`with_default`] it does, but for CPUs whose mode is
/// not known here.
pub(crate) fn rounds_to_nearest() -> bool {
    let one_plus = |ulps: f64| black_box(1.0) + black_box(ulps * f64::EPSILON);
    one_plus(0.25) == 1.0 && one_plus(0.75) > 1.0
}

/// The register MXCSR.
#[cfg(target_feature = "sse2")]
mod control {
    use std::arch::asm;

    pub(super) type Mode = u32;

    /// Rounding to nearest, no flushing, and every exception masked.
    pub(super) const DEFAULT: Mode = 0x1f80;

    /// Rounding upwards, with subnormal results and operands taken as zero.
    #[cfg(test)]
    pub(super) const ODD: Mode = DEFAULT | 0xc040;

    pub(super) fn is_default(word: Mode) -> bool {
        /// These only record which exceptions have happened.
        const STATUS: Mode = 0x3f;

        word & !STATUS == DEFAULT
    }

    pub(super) fn get() -> Mode {
        let mut word = 0;
        // SAFETY: It only stores the register in `word`.
        unsafe { asm!("stmxcsr [{}]", in(reg) &raw mut word, options(nostack, preserves_flags)) };
        word
    }

    pub(super) fn set(word: Mode) {
        // SAFETY: The word is the mode that Rust assumes, or the one that the thread had before.
        unsafe { asm!("ldmxcsr [{}]", in(reg) &raw const word, options(nostack)) };
    }
}

/// The register FPCR.
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod control {
    use std::arch::asm;

    pub(super) type Mode = u64;

    pub(super) const DEFAULT: Mode = 0;

    /// Rounding upwards, with subnormals taken as zero.
    #[cfg(test)]
    pub(super) const ODD: Mode = 1 << 22 | 1 << 24;

    pub(super) fn is_default(word: Mode) -> bool {
        word == DEFAULT
    }

    pub(super) fn get() -> Mode {
        let word;
        // SAFETY: It only reads the register.
        unsafe { asm!("mrs {}, fpcr", out(reg) word, options(nostack, preserves_flags)) };
        word
    }

    pub(super) fn set(word: Mode) {
        // SAFETY: The word is the mode that Rust assumes, or the one that the thread had before.
        unsafe { asm!("msr fpcr, {}", in(reg) word, options(nostack, preserves_flags)) };
    }
}

/// WebAssembly has no modes. Those of other CPUs are left as they are.
#[cfg(not(any(target_feature = "sse2", all(target_arch = "aarch64", target_feature = "neon"))))]
mod control {
    pub(super) type Mode = bool;

    pub(super) const DEFAULT: Mode = true;

    pub(super) fn is_default(word: Mode) -> bool {
        word
    }

    pub(super) fn get() -> Mode {
        DEFAULT
    }

    pub(super) fn set(_: Mode) {}
}

#[cfg(test)]
#[cfg(any(target_feature = "sse2", all(target_arch = "aarch64", target_feature = "neon")))]
mod tests {
    use bytemuck::{Pod, cast_slice};

    use super::*;
    use crate::{Level, Number, Options, compress, decompress};

    fn in_odd_mode<V>(work: impl FnOnce() -> V) -> V {
        control::set(control::ODD);
        assert!(!rounds_to_nearest());
        let result = black_box(work());
        let is_kept = !rounds_to_nearest();
        control::set(control::DEFAULT);
        assert!(is_kept);
        result
    }

    fn check<T: Number + Pod>(values: &[T]) {
        for level in [Level::Fast, Level::Default, Level::Best] {
            let options = Options::default().with_level(level).with_verify(false);
            let packed = compress(values, &options).unwrap();
            assert!(in_odd_mode(|| compress(values, &options)).unwrap() == packed);
            let back = in_odd_mode(|| decompress::<T>(&packed)).unwrap();
            assert!(cast_slice::<T, u8>(&back) == cast_slice::<T, u8>(values));
        }
    }

    #[test]
    fn neither_side_depends_on_its_mode() {
        let mut tenths = Vec::from_iter((0..5000).map(|i| f64::from(i % 10) * 0.1));
        tenths[0] = 5e-324;
        check(&tenths);
        let mut singles = Vec::from_iter((0..5000).map(|i| (i * i % 977) as f32 / 7.0));
        singles[0] = 1e-45;
        check(&singles);
        check(&Vec::from_iter(singles.iter().map(|&single| f64::from(single * 1e-40))));
        let tone = |i: i32| (1000.0 * (f64::from(i) * 0.3).sin()) as i32 + i * i % 5;
        check(&Vec::from_iter((0..20_000).map(tone)));
    }
}
