//! Options by name.

use crate::Options;
use crate::spec::{self, SpecError};

impl Options {
    /// Sets an option from text, such as a line of a configuration file.
    ///
    /// The names are `level`, `code`, `penalty`, `transform`, `row_length`, `shape`, `chunk_len`,
    /// `format_version` and `verify`. The values are spelt as for the command, so a `code` that
    /// begins with `@` is read from that file.
    ///
    /// ```
    /// let mut options = intpress::Options::default();
    /// options.set("level", "best")?;
    /// options.set("shape", "2,3")?;
    /// assert!(options.set("level", "worst").is_err());
    ///
    /// let packed = intpress::compress(&[0_u8; 6], &options)?;
    /// assert_eq!(intpress::info(&packed)?.shape, [2, 3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no such option, or it has no such value. The options then stay as they were.
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), SpecError> {
        match name {
            "level" => self.level = value.parse()?,
            "code" => self.code = value.parse()?,
            "penalty" => self.penalty = value.parse()?,
            "transform" => self.transform = value.parse()?,
            "row_length" => self.row_length = Some(spec::number(name, Some(value))?),
            "shape" => self.shape = Some(shape(value)?),
            "chunk_len" => self.chunk_len = Some(spec::number(name, Some(value))?),
            "format_version" => self.format_version = Some(spec::number(name, Some(value))?),
            "verify" => self.verify = Some(switch(name, value)?),
            _ => {
                return Err(SpecError::new(format!(
                    "{name:?} is not an option: use level, code, penalty, transform, row_length, \
                     shape, chunk_len, format_version or verify"
                )));
            }
        }
        Ok(())
    }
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
