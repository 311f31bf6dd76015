//! Finds the rows and the planes of an array that is an image or a volume.

use super::Run;
use crate::binary::{Planes, RecordField};
use crate::kernel::{Values, Width};
use crate::plan;

/// The fewest bytes that may have rows.
pub(super) const SHORTEST: usize = 8192;

/// The values that rows are looked for in.
const STRETCH: usize = 1 << 16;

/// How many bytes apart neighbours are on the axes of a run's values, rising.
pub(super) fn find(bytes: &[u8], run: &Run) -> Vec<usize> {
    let cut = run.cut(bytes);
    let [RecordField { value, .. }] = cut.fields[..] else { return run.grid.clone() };
    let (count, size) = ((run.bytes.end - cut.start) / value.size(), value.size());
    let start = cut.start + count.saturating_sub(STRETCH) / 2 * size;
    let field = [RecordField::one(value)];
    let planes = Planes::of_records(&field, &bytes[start..][..count.min(STRETCH) * size]);
    let row =
        plan::row_length(Values::of_bytes(planes.plane(0), Width::new(value.number().size())));
    row.map_or(run.grid.clone(), |row| vec![row * size])
}

/// The lengths of the axes but the slowest, for values of a size whose neighbours are so many bytes apart.
pub(super) fn axes(size: usize, strides: impl Iterator<Item = usize>) -> Vec<usize> {
    let (mut axes, mut inner) = (Vec::new(), size);
    for stride in strides {
        if stride > inner && stride % inner == 0 {
            axes.insert(0, stride / inner);
            inner = stride;
        }
    }
    axes
}
