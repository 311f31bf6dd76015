//! The regions of a binary file, for `inspect`.

use super::{Known, RecordType};
use crate::Penalty;
use crate::binary::{CodedRegions, RegionKind, RegionReport, record_size};
use crate::chunk::{Description, Fault, StreamSummary};
use crate::container::Content;

/// Consecutive bytes of a binary file that are of one kind.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RegionSummary {
    /// Its first byte in the original file.
    pub offset: u64,
    /// Its bytes there.
    pub length: u64,
    /// What they take in the compressed data.
    pub bytes: u64,
    /// The fields of records, or the one of an array.
    pub fields: Vec<FieldSummary>,
    kind: RegionKind,
}

/// A field of a region's records.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FieldSummary {
    /// Its name, if the records were known and gave one.
    pub name: Option<String>,
    /// As in `u16be`, `f32[3]` or `bytes16`.
    pub spec: String,
    /// Its first byte in a record.
    pub offset: usize,
    /// What it takes in the compressed data.
    pub bytes: u64,
}

impl RegionSummary {
    /// `bytes`, `text`, `array` or `records`.
    pub fn kind(&self) -> &'static str {
        match &self.kind {
            RegionKind::Plain => "bytes",
            RegionKind::Text => "text",
            RegionKind::Records { fields, .. } if fields.len() == 1 => "array",
            RegionKind::Records { .. } => "records",
        }
    }

    /// The axes of the values or the records, slowest first. The last row of a grid may be short.
    pub fn shape(&self) -> Option<Vec<u64>> {
        let RegionKind::Records { fields, axes } = &self.kind else { return None };
        let axes = axes.iter().map(|&axis| axis as u64);
        let rows = self.length / record_size(fields) as u64;
        let slowest = axes.clone().fold(rows, |rows, axis| rows.div_ceil(axis.max(1)));
        Some([slowest].into_iter().chain(axes).collect())
    }
}

/// Gathers the regions of all chunks.
#[derive(Default)]
pub(in crate::files) struct RegionList {
    pub(in crate::files) regions: Vec<RegionSummary>,
    /// The known records of the frame.
    record: Option<RecordType>,
    /// How many bytes of the frame have been listed.
    offset: u64,
}

impl RegionList {
    /// Begins a frame.
    pub(in crate::files) fn begin(&mut self, content: Option<&Content>) {
        (self.offset, self.record) = (0, Known::of(content).records().map(|own| own.1.clone()));
    }

    /// Adds the regions of a body that stands for `length` bytes, and says how they were coded. A region
    /// that goes on as the last one did is joined to it.
    pub(in crate::files) fn add(
        &mut self,
        body: &[u8],
        length: usize,
        penalty: Option<Penalty>,
    ) -> Result<Description, Fault> {
        let mut all = Description { transform: "regions".into(), ..Description::default() };
        for RegionReport { region, size, fields } in
            CodedRegions::read(body, length)?.describe(penalty)?
        {
            let mut summary = self.summary(region.kind);
            (summary.length, summary.bytes) = (region.length as u64, size as u64);
            self.offset += summary.length;
            let (coding, values) = (summary.kind().into(), region.length);
            all.streams.push(StreamSummary {
                depth: 0,
                role: "region",
                coding,
                values,
                bits: 8 * size,
            });
            for (field, (size, mut own)) in summary.fields.iter_mut().zip(fields) {
                field.bytes = size as u64;
                own.streams.iter_mut().for_each(|stream| stream.depth += 1);
                own.streams.iter_mut().take(1).for_each(|stream| stream.role = "field");
                all.append(Description { codes: Vec::new(), ..own });
            }
            match self
                .regions
                .last_mut()
                .filter(|last| last.kind == summary.kind && summary.offset > 0)
            {
                Some(last) => {
                    (last.length, last.bytes) =
                        (last.length + summary.length, last.bytes + summary.bytes);
                    last.fields
                        .iter_mut()
                        .zip(summary.fields)
                        .for_each(|(all, own)| all.bytes += own.bytes);
                }
                None => self.regions.push(summary),
            }
        }
        Ok(all)
    }

    /// That of an empty region, after all so far.
    fn summary(&self, kind: RegionKind) -> RegionSummary {
        let fields = if let RegionKind::Records { fields, .. } = &kind { &fields[..] } else { &[] };
        let (known, mut end) = (self.record.as_ref().filter(|record| record.fields() == fields), 0);
        let fields = fields.iter().enumerate().map(|(index, field)| {
            let name =
                known.map(|record| record.0[index].name.clone()).filter(|name| !name.is_empty());
            end += field.size();
            FieldSummary { name, spec: field.to_string(), offset: end - field.size(), bytes: 0 }
        });
        RegionSummary { offset: self.offset, length: 0, bytes: 0, fields: fields.collect(), kind }
    }
}
