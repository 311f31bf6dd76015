//! Options by name, as other languages pass them.

use crate::Options;
use crate::spec::{self, SpecError};

/// Sets the option called `name` from its spec. On an error, `options` stays as it was.
///
/// # Errors
///
/// If there is no such option, or it has no such value.
pub fn set_option(options: &mut Options, name: &str, value: &str) -> Result<(), SpecError> {
    match name {
        "level" => options.level = value.parse()?,
        "code" => options.code = value.parse()?,
        "penalty" => options.penalty = value.parse()?,
        "transform" => options.transform = value.parse()?,
        "row_length" => options.row_length = Some(spec::number(name, Some(value))?),
        "shape" => options.shape = Some(shape(value)?),
        "chunk_len" => options.chunk_len = Some(spec::number(name, Some(value))?),
        "format_version" => options.format_version = Some(spec::number(name, Some(value))?),
        "verify" => options.verify = Some(switch(name, value)?),
        _ => {
            return Err(SpecError::new(format!(
                "{name:?} is not an option: use level, code, penalty, transform, row_length, \
                 shape, chunk_len, format_version or verify"
            )));
        }
    }
    Ok(())
}

/// Reads `true` or `1`, or `false` or `0`, in any case.
fn switch(name: &str, value: &str) -> Result<bool, SpecError> {
    match value.to_ascii_lowercase().as_str() {
        "true" | "1" => Ok(true),
        "false" | "0" => Ok(false),
        _ => Err(SpecError::new(format!("{name} is true or false, not {value:?}"))),
    }
}

/// Reads a shape: the lengths of its axes, with commas between them.
///
/// # Errors
///
/// If one is not a whole number.
pub fn shape(spec: &str) -> Result<Vec<usize>, SpecError> {
    let lengths: Result<_, _> = spec.split(',').map(|length| length.trim().parse()).collect();
    lengths.map_err(|_| {
        SpecError::new(format!(
            "{spec:?} is not a shape: give the length of each axis, slowest first, as in 64,217,181"
        ))
    })
}
