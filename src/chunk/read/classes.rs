//! Puts the groups of each class back in their places.

use super::Reader;
use crate::chunk::Fault;
use crate::chunk::groups::classes;
use crate::chunk::limits::{GROUP, MAX_CLASSES};
use crate::kernel::{Lane, Sink, Values, extremes};

pub(super) fn read<L: Lane>(reader: &mut Reader, sink: &mut Sink<L>) -> Result<(), Fault> {
    let values = sink.own();
    let labels = reader.side::<u8>("labels", values.len().div_ceil(GROUP))?;
    if extremes(&labels, 0).1 >= MAX_CLASSES {
        return Err(Fault::Malformed("a group has no valid class"));
    }
    for class in classes(&labels, values.len()) {
        // Most classes are coded directly, and then they are decoded straight into their groups.
        if !reader.scatter(&class.groups, class.len, values)? {
            class.scatter(
                Values::new(&reader.apart::<L>("class", class.len)?),
                bytemuck::cast_slice_mut(values),
            );
        }
    }
    Ok(())
}
