//! Reads a body: first its regions' fields, and then their bytes.

use super::{
    FieldType, HAS_BASE, KINDS, MAX_AXES, MAX_FIELDS, OWN_BYTES, PLAIN, Planes, RECORDS,
    RecordField, Region, RegionKind, TEXT, record_size, relations,
};
use crate::chunk::{self, Description, Fault};
use crate::integer::with_integer;
use crate::kernel::Width;
use crate::text::integers::Table;
use crate::text::table::{Base, Body, CodedBytes, History};
use crate::text::{CodedList, DecodeCost};
use crate::wire::FieldReader;
use crate::{Penalty, float};

const MISFIT: Fault = Fault::Malformed("its regions do not add up to its length");

/// Decodes a body into exactly as many bytes as were encoded.
pub(crate) fn decode(body: &[u8], bytes: &mut [u8]) -> Result<(), Fault> {
    CodedRegions::read(body, bytes.len())?.decode(bytes)
}

/// A body that has not been decoded yet.
pub(crate) struct CodedRegions<'a> {
    plain: CodedBytes<'a>,
    /// The size of that in the body.
    plain_size: usize,
    /// The rest of the body, and how many bytes it stands for.
    regions: &'a [u8],
    length: usize,
}

struct CodedRegion<'a> {
    region: Region,
    /// Its size in the body.
    size: usize,
    /// Plain bytes that are not among those of the whole body.
    own_bytes: Option<CodedBytes<'a>>,
    /// Of a text, the count and the body of each chunk.
    chunks: Vec<(usize, &'a [u8])>,
    /// Of records, each field and its size in the body.
    fields: Vec<(CodedField<'a>, usize)>,
}

enum CodedField<'a> {
    Numbers(&'a [u8]),
    Bytes(CodedBytes<'a>),
    Related(Base, CodedList<'a>),
}

/// A region, and what it takes.
pub(crate) struct RegionReport {
    pub(crate) region: Region,
    /// Its bytes in the body. Plain regions share theirs in proportion.
    pub(crate) size: usize,
    /// The size of each field, and how it was coded.
    pub(crate) fields: Vec<(usize, Description)>,
}

impl<'a> CodedRegions<'a> {
    /// Reads the start of a body that stands for `length` bytes.
    pub(crate) fn read(body: &'a [u8], length: usize) -> Result<Self, Fault> {
        let mut reader = FieldReader(body);
        let plain = CodedBytes::read(&mut reader, &mut { length })?;
        Ok(Self { plain, plain_size: body.len() - reader.0.len(), regions: reader.0, length })
    }

    /// Shows each region in turn, and checks that they add up.
    fn for_each(
        &self,
        mut visit: impl FnMut(CodedRegion<'a>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let (mut reader, mut left) = (FieldReader(self.regions), self.length);
        let mut plain = self.plain.length;
        while !reader.0.is_empty() {
            let coded = CodedRegion::read(&mut reader, left)?;
            left -= coded.region.length;
            if coded.region.kind == RegionKind::Plain && coded.own_bytes.is_none() {
                plain = plain.checked_sub(coded.region.length).ok_or(MISFIT)?;
            }
            visit(coded)?;
        }
        if left == 0 && plain == 0 { Ok(()) } else { Err(MISFIT) }
    }

    fn decode(&self, mut bytes: &mut [u8]) -> Result<(), Fault> {
        let plain = self.plain.decode()?;
        let mut plain = &plain[..];
        self.for_each(|coded| {
            let own = bytes.split_off_mut(..coded.region.length).ok_or(MISFIT)?;
            match &coded.region.kind {
                RegionKind::Plain => match &coded.own_bytes {
                    Some(bytes) => own.copy_from_slice(&bytes.decode()?),
                    None => own.copy_from_slice(plain.split_off(..own.len()).ok_or(MISFIT)?),
                },
                RegionKind::Text => coded.decode_text(own)?,
                RegionKind::Records { fields, .. } => coded.decode_records(fields, own)?,
            }
            Ok(())
        })
    }

    /// What decoding a body of `length` bytes takes, as far as it can be read.
    pub(crate) fn cost(body: &'a [u8], length: usize) -> DecodeCost {
        /// For each byte: as a plain byte or a field of bytes, and in a plane.
        const MEMORY: usize = CodedBytes::MEMORY + 2;

        let (mut layout, mut memory) = (0_usize, 0);
        let mut add = |own: DecodeCost| {
            layout = layout.saturating_add(own.layout);
            memory = memory.max(own.memory + own.text_memory);
        };
        // Decoding will report any fault.
        let _ = Self::read(body, length).and_then(|regions| {
            regions.for_each(|coded| {
                coded.chunks.iter().for_each(|&(count, body)| add(text_cost(body, count)));
                Ok(())
            })
        });
        DecodeCost { layout, memory: memory + length * MEMORY, text_memory: 0 }
    }

    /// Says how each region was coded. With a penalty, it also measures the fields' codewords.
    pub(crate) fn describe(&self, penalty: Option<Penalty>) -> Result<Vec<RegionReport>, Fault> {
        let mut summaries = Vec::new();
        self.for_each(|CodedRegion { region, mut size, fields: coded, own_bytes, .. }| {
            let mut described = Vec::new();
            if let RegionKind::Records { fields, .. } = &region.kind {
                let rows = region.length / record_size(fields);
                for (&field, (coded, size)) in fields.iter().zip(coded) {
                    described.push((size, coded.describe(field, rows, penalty)?));
                }
            } else if region.kind == RegionKind::Plain && own_bytes.is_none() {
                let share = self.plain_size as u64 * region.length as u64;
                size += (share / self.plain.length as u64) as usize;
            }
            summaries.push(RegionReport { region, size, fields: described });
            Ok(())
        })?;
        Ok(summaries)
    }
}

fn decode_numbers(body: &[u8], value: FieldType, plane: &mut [u8]) -> Result<(), Fault> {
    match value.number().integer_type() {
        Some(integer) => {
            with_integer!(integer, T => chunk::decode::<T>(body, bytemuck::cast_slice_mut(plane)))
        }
        None => float::decode(body, Width::new(value.size()), plane),
    }
}

fn text_cost(body: &[u8], count: usize) -> DecodeCost {
    match Body::is_table(body) {
        true => Body::read(body).map(|body| body.cost()).unwrap_or_default(),
        false => Table::cost(body, count),
    }
}

impl<'a> CodedRegion<'a> {
    /// Reads a region of at most `left` bytes.
    fn read(reader: &mut FieldReader<'a>, left: usize) -> Result<Self, Fault> {
        let (before, opening) = (reader.0.len(), reader.count(KINDS * (left + 1) - 1)?);
        let (mut length, mut chunks, mut coded) = (opening / KINDS, Vec::new(), Vec::new());
        let mut own_bytes = None;
        let kind = match opening % KINDS {
            _ if length == 0 => return Err(MISFIT),
            PLAIN => RegionKind::Plain,
            OWN_BYTES => {
                let bytes = CodedBytes::read(reader, &mut { length })?;
                own_bytes = Some(Some(bytes).filter(|own| own.length == length).ok_or(MISFIT)?);
                RegionKind::Plain
            }
            TEXT => {
                for _ in 0..reader.count(length)? {
                    chunks.push((reader.count(length.min(chunk::MAX_VALUES))?, reader.string()?));
                }
                RegionKind::Text
            }
            RECORDS => {
                let axes = (0..reader.count(MAX_AXES)?).map(|_| reader.count(u32::MAX as usize));
                let axes = axes.collect::<Result<_, _>>()?;
                let (rows, width, mut fields) = (length, reader.count(MAX_FIELDS)?, Vec::new());
                length = 0;
                for _ in 0..width {
                    let before = reader.0.len();
                    let (field, own) = CodedField::read(reader, rows, width, left - length)?;
                    length += rows * field.size();
                    fields.push(field);
                    coded.push((own, before - reader.0.len()));
                }
                if width == 0 {
                    return Err(MISFIT);
                }
                RegionKind::Records { fields, axes }
            }
            _ => return Err(Fault::Unknown("kind of region")),
        };
        let size = before - reader.0.len();
        Ok(Self { region: Region { length, kind }, size, own_bytes, chunks, fields: coded })
    }

    fn decode_text(&self, mut bytes: &mut [u8]) -> Result<(), Fault> {
        let mut text = Vec::new();
        for &(count, body) in &self.chunks {
            text.clear();
            match Body::is_table(body) {
                true => Body::read(body)?.print(&mut text)?,
                false => Table::decode(body, count, Vec::new())?.print(&mut text)?,
            }
            let own = bytes.split_off_mut(..text.len()).filter(|own| !own.is_empty());
            own.ok_or(MISFIT)?.copy_from_slice(&text);
        }
        if bytes.is_empty() { Ok(()) } else { Err(MISFIT) }
    }

    fn decode_records(&self, fields: &[RecordField], bytes: &mut [u8]) -> Result<(), Fault> {
        if let (CodedField::Numbers(body), _) = self.fields[0]
            && Planes::are_needless(fields, bytes)
        {
            return decode_numbers(body, fields[0].value, bytes);
        }
        let rows = bytes.len() / record_size(fields);
        let mut planes = Planes::new(fields, rows);
        for index in self.order(fields)? {
            match &self.fields[index].0 {
                CodedField::Numbers(body) => {
                    decode_numbers(body, fields[index].value, planes.plane_mut(index))?
                }
                CodedField::Bytes(coded) => {
                    planes.plane_mut(index).copy_from_slice(&coded.decode()?)
                }
                CodedField::Related(base, codes) => {
                    let mut words = codes.words()?;
                    relations::with_columns(base, &planes, rows, |columns| {
                        base.undo(&mut History::new(rows), &mut words, None, columns)
                    });
                    planes.set_words(index, &words);
                }
            }
        }
        planes.to_records(bytes);
        Ok(())
    }

    /// The fields, each after those that it is coded against.
    fn order(&self, fields: &[RecordField]) -> Result<Vec<usize>, Fault> {
        let (mut waiting, mut users) = (vec![0; fields.len()], vec![Vec::new(); fields.len()]);
        for (index, (coded, _)) in self.fields.iter().enumerate() {
            if let CodedField::Related(base, _) = coded {
                for needed in base.columns() {
                    waiting[index] += 1;
                    users[needed].extend(fields[needed].has_words().then_some(index));
                }
            }
        }
        let mut order = Vec::from_iter((0..fields.len()).filter(|&index| waiting[index] == 0));
        for next in 0..fields.len() {
            let astray = Fault::Malformed("a field is coded against itself, or against no integer");
            for &user in &users[*order.get(next).ok_or(astray)?] {
                waiting[user] -= 1;
                order.extend((waiting[user] == 0).then_some(user));
            }
        }
        Ok(order)
    }
}

impl<'a> CodedField<'a> {
    /// Reads one of the `width` fields of so many `rows`, which stands for at most `left` bytes.
    fn read(
        reader: &mut FieldReader<'a>,
        rows: usize,
        width: usize,
        left: usize,
    ) -> Result<(RecordField, Self), Fault> {
        let byte = reader.byte()?;
        let value =
            FieldType::from_byte(byte & !HAS_BASE).ok_or(Fault::Unknown("type of field"))?;
        let field = RecordField { value, count: reader.count(left / rows / value.size())? };
        let values = rows * field.count;
        let coded = match byte & HAS_BASE != 0 {
            true => Self::Related(Base::read(reader, width)?, CodedList::read(reader)?),
            false if value == FieldType::BYTES => {
                Self::Bytes(CodedBytes::read(reader, &mut { values })?)
            }
            false => Self::Numbers(reader.string()?),
        };
        let fits = match &coded {
            Self::Numbers(_) => true,
            Self::Bytes(bytes) => bytes.length == values,
            Self::Related(_, codes) => field.has_words() && codes.count == rows,
        };
        if fits && values > 0 { Ok((field, coded)) } else { Err(MISFIT) }
    }

    fn describe(
        &self,
        RecordField { value, count }: RecordField,
        rows: usize,
        penalty: Option<Penalty>,
    ) -> Result<Description, Fault> {
        match (self, value.number().integer_type()) {
            (Self::Numbers(body), Some(integer)) => {
                chunk::describe(body, integer, rows * count, penalty)
            }
            (Self::Numbers(body), None) => {
                float::describe(body, Width::new(value.size()), rows * count, penalty)
            }
            (Self::Bytes(bytes), _) => Ok(bytes.describe()),
            (Self::Related(base, codes), _) => {
                let mut own = codes.describe(penalty)?;
                own.streams
                    .iter_mut()
                    .take(1)
                    .for_each(|root| root.coding = format!("{base}, {}", root.coding));
                Ok(own)
            }
        }
    }
}
