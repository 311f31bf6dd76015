//! Picks a tier at run time.

use std::cell::Cell;
use std::sync::LazyLock;

use super::portable::Portable;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
use super::v128::V128;
#[cfg(target_arch = "x86_64")]
use super::{avx2::Avx2, avx512::Avx512};

/// A tier that this CPU can run.
#[derive(Clone, Copy)]
pub(crate) enum Kernel {
    #[cfg(target_arch = "x86_64")]
    Avx512(Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx2(Avx2),
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_feature = "simd128"))]
    V128(V128),
    Portable(Portable),
}

/// The CPU features that a tier's kernels are compiled with.
#[derive(Clone, Copy)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code, reason = "there is only one kind"))]
pub(crate) enum Features {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Sse,
    /// Those that every CPU of the target has.
    Baseline,
}

/// Evaluates `$body` with the chosen tier, as a value of its own type.
macro_rules! with_tier {
    (|$tier:ident| $body:expr) => {
        match $crate::kernel::Kernel::current() {
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx512($tier) => $body,
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx2($tier) => $body,
            #[cfg(any(
                target_arch = "x86_64",
                target_arch = "aarch64",
                target_feature = "simd128"
            ))]
            $crate::kernel::Kernel::V128($tier) => $body,
            $crate::kernel::Kernel::Portable($tier) => $body,
        }
    };
}
pub(crate) use with_tier;

/// Compiles `$body` once for each tier, with that tier's CPU features, and runs the chosen one.
/// Given a tier first, it runs on that one.
///
/// With `move`, the body owns what it uses, and so need not load it again after each store.
///
/// Plain loops in the body are vectorised for the tier too. Whatever it calls must be
/// `#[inline(always)]` to share those features. A profile shows the body under the name of the
/// function around it, as in `prefixes::merge::on::avx2`.
macro_rules! vectorised {
    // A body of plain loops gains little from SSE4.1, so the last two tiers share one copy.
    (|_| $body:expr) => {{
        $crate::kernel::entry_points!();
        match $crate::kernel::Kernel::current() {
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx512(tier) => on(tier, #[inline(always)] |_| $body),
            #[cfg(target_arch = "x86_64")]
            $crate::kernel::Kernel::Avx2(tier) => on(tier, #[inline(always)] |_| $body),
            _ => on($crate::kernel::Portable, #[inline(always)] |_| $body),
        }
    }};
    (|$tier:pat_param| $body:expr) => {{
        $crate::kernel::entry_points!();
        $crate::kernel::with_tier!(|tier| on(
            tier,
            #[inline(always)]
            |$tier| $body
        ))
    }};
    ($on:expr, $($capture:ident)? |$tier:pat_param| $body:expr) => {{
        $crate::kernel::entry_points!();
        on(
            $on,
            #[inline(always)]
            $($capture)? |$tier| $body,
        )
    }};
}
pub(crate) use vectorised;

/// Defines `on`, which calls a closure with a tier's features switched on. Each use of
/// [`vectorised`] has its own copy, so that each kernel is a symbol of its own.
macro_rules! entry_points {
    () => {
        #[allow(unsafe_code)]
        #[inline(always)]
        fn on<T: $crate::kernel::Tier, R>(tier: T, work: impl FnOnce(T) -> R) -> R {
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512cd")]
            #[target_feature(enable = "avx512dq,avx512vl,avx512vbmi,avx512vbmi2,avx512vpopcntdq")]
            fn avx512<T, R>(tier: T, work: impl FnOnce(T) -> R) -> R {
                work(tier)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn avx2<T, R>(tier: T, work: impl FnOnce(T) -> R) -> R {
                work(tier)
            }
            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "sse4.1,popcnt")]
            fn sse<T, R>(tier: T, work: impl FnOnce(T) -> R) -> R {
                work(tier)
            }
            #[inline(never)]
            fn baseline<T, R>(tier: T, work: impl FnOnce(T) -> R) -> R {
                work(tier)
            }
            #[cfg(target_arch = "x86_64")]
            if const { matches!(T::FEATURES, $crate::kernel::Features::Avx512) } {
                // SAFETY: only `Avx512::detect` makes such a tier, and it found these features.
                return unsafe { avx512(tier, work) };
            } else if const { matches!(T::FEATURES, $crate::kernel::Features::Avx2) } {
                // SAFETY: only `Avx2::detect` makes such a tier, and it found these features.
                return unsafe { avx2(tier, work) };
            } else if const { matches!(T::FEATURES, $crate::kernel::Features::Sse) } {
                // SAFETY: only `V128::detect` makes such a tier, and it found these features.
                return unsafe { sse(tier, work) };
            }
            baseline(tier, work)
        }
    };
}
pub(crate) use entry_points;

static CHOSEN: LazyLock<Result<Kernel, String>> = LazyLock::new(|| {
    let wanted = std::env::var_os("INTPRESS_KERNEL").unwrap_or_default();
    Kernel::available().find(|kernel| wanted.is_empty() || wanted == kernel.name()).ok_or_else(
        || {
            let names: Vec<_> = Kernel::available().map(Kernel::name).collect();
            format!("INTPRESS_KERNEL is {wanted:?}, but this CPU runs only: {}", names.join(", "))
        },
    )
});

thread_local! {
    static OVERRIDE: Cell<Option<Kernel>> = const { Cell::new(None) };
}

impl Kernel {
    /// Every tier that this CPU can run, fastest first.
    pub(super) fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(target_arch = "x86_64")]
            Avx512::detect().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            Avx2::detect().map(Self::Avx2),
            #[cfg(any(
                target_arch = "x86_64",
                target_arch = "aarch64",
                target_feature = "simd128"
            ))]
            V128::detect().map(Self::V128),
            Some(Self::Portable(Portable)),
        ]
        .into_iter()
        .flatten()
    }

    /// The tier to run. Entry points have already refused a bad choice, through [`tier_name`].
    pub(crate) fn current() -> Self {
        // A browser has no environment to choose by, and a constant lets the compiler drop the other tier.
        #[cfg(all(target_feature = "simd128", target_os = "unknown"))]
        if let Some(tier) = V128::detect() {
            return Self::V128(tier);
        }
        OVERRIDE.get().or_else(|| CHOSEN.as_ref().ok().copied()).unwrap_or(Self::Portable(Portable))
    }

    fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "avx2",
            #[cfg(any(
                target_arch = "x86_64",
                target_arch = "aarch64",
                target_feature = "simd128"
            ))]
            Self::V128(_) => V128::NAME,
            Self::Portable(_) => "portable",
        }
    }
}

/// The name of the tier in use, or why `INTPRESS_KERNEL` cannot be obeyed.
pub fn tier_name() -> Result<&'static str, String> {
    CHOSEN.as_ref().map(|kernel| kernel.name()).map_err(String::clone)
}

/// Runs `work` on the calling thread once for each tier that this CPU has, and returns the result.
///
/// # Panics
///
/// If any tier's result differs from the portable tier's. This is how tests compare them.
pub fn on_every_tier<R: PartialEq>(mut work: impl FnMut() -> R) -> R {
    let mut run = |kernel| {
        let before = OVERRIDE.replace(Some(kernel));
        let result = work();
        OVERRIDE.set(before);
        result
    };
    let portable = run(Kernel::Portable(Portable));
    for kernel in Kernel::available().filter(|kernel| !matches!(kernel, Kernel::Portable(_))) {
        assert!(
            run(kernel) == portable,
            "the {} tier differs from the portable one",
            kernel.name()
        );
    }
    portable
}
