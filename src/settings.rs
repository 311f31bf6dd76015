//! Options by name, as other languages pass them.

use crate::spec::{self, SpecError};
use crate::{Level, Options};

/// Sets the option called `name` from its spec. On an error, `options` stays as it was.
///
/// # Errors
///
/// If there is no such option, or it has no such value.
pub fn set_option(options: &mut Options, name: &str, value: &str) -> Result<(), SpecError> {
    match name {
        "level" => options.level = level(value)?,
        "code" => options.code = value.parse()?,
        "penalty" => options.penalty = value.parse()?,
        "transform" => options.transform = value.parse()?,
        "row_length" => options.row_length = Some(spec::number(name, Some(value))?),
        _ => {
            return Err(SpecError::new(format!(
                "{name:?} is not an option: use level, code, penalty, transform or row_length"
            )));
        }
    }
    Ok(())
}

fn level(name: &str) -> Result<Level, SpecError> {
    match name.to_ascii_lowercase().as_str() {
        "fastest" => Ok(Level::Fastest),
        "fast" => Ok(Level::Fast),
        "default" => Ok(Level::Default),
        "best" => Ok(Level::Best),
        _ => Err(SpecError::new(format!(
            "{name:?} is not a level: use fastest, fast, default or best"
        ))),
    }
}
