//! The planes layout, on the widest vectors that the CPU has.

/// The name of the tier in use, or why `INTPRESS_KERNEL` cannot be obeyed.
pub(crate) fn tier_name() -> Result<&'static str, String> {
    Ok("portable")
}
