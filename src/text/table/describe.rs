//! How a body was coded, for `inspect`.

use super::base::Base;
use super::column::{CodedCells, CodedColumn};
use super::{Body, ColumnKind};
use crate::Penalty;
use crate::chunk::{Description, Fault, StreamSummary};
use crate::text::CodedList;

impl Body<'_> {
    /// Each column's kind, and its bytes in the body.
    pub(crate) fn column_sizes(&self) -> impl Iterator<Item = (ColumnKind, usize)> {
        self.columns.iter().map(|column| (column.kind, column.bytes))
    }

    /// The transforms of each column's words, and a tree of streams for each column.
    pub(crate) fn describe(&self, penalty: Option<Penalty>) -> Result<Description, Fault> {
        if self.columns.is_empty() {
            return Ok(self.asides.text.describe());
        }
        let (mut transforms, mut all) = (Vec::new(), Description::default());
        for column in &self.columns {
            let description = describe(column, self.rows, penalty)?;
            transforms.push(description.transform.clone());
            all.append(description);
        }
        Ok(Description { transform: transforms.join(", "), ..all })
    }
}

fn describe(
    column: &CodedColumn,
    rows: usize,
    penalty: Option<Penalty>,
) -> Result<Description, Fault> {
    let coding = match &column.base {
        Base::Zero => column.kind.name().to_owned(),
        base => format!("{}, {base}", column.kind.name()),
    };
    let root =
        StreamSummary { depth: 0, role: "column", coding, values: rows, bits: 8 * column.bytes };
    let mut all = Description { streams: vec![root], ..Description::default() };
    // The first list holds the words of the rows.
    let mut add = |role, list: &CodedList, is_side: bool| {
        if list.count > 0 {
            let mut part = list.describe(penalty.filter(|_| !is_side))?;
            part.streams.iter_mut().for_each(|stream| stream.depth += 1);
            part.streams.iter_mut().take(1).for_each(|stream| stream.role = role);
            if is_side {
                part.codes.clear();
            } else if all.transform.is_empty() {
                all.transform.clone_from(&part.transform);
            }
            all.append(part);
        }
        Ok::<(), Fault>(())
    };
    column.numbers.iter().try_for_each(|numbers| add("entries", numbers, false))?;
    let otherwise = match &column.stored {
        CodedCells::Strings(strings) => strings.joined.describe().transform,
        CodedCells::Values(values, words) => {
            add("values", words, false)?;
            add("exponents", &values.exponents, true)?;
            add("forms", &values.choices, true)?;
            "none".to_owned()
        }
    };
    all.transform = match &column.base {
        _ if all.transform.is_empty() => otherwise,
        Base::Zero => all.transform,
        base => format!("{base}+{}", all.transform),
    };
    Ok(all)
}
