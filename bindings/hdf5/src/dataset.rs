//! What HDF5 can tell of a new dataset: its datatype, its chunk shape and its other filters.

use std::ffi::{c_int, c_uint};
use std::ptr::null_mut;

use intpress::files::Element;

use crate::host::{Hdf5, Id};
use crate::parameters::{Kind, Layout, Number, Parameters};
use crate::record::{self, Field};
use crate::{FILTER_ID, Result};

// From HDF5's headers.
const H5S_MAX_RANK: usize = 32;
const H5T_INTEGER: c_int = 0;
const H5T_FLOAT: c_int = 1;
const H5T_BITFIELD: c_int = 4;
const H5T_COMPOUND: c_int = 6;
const H5T_ENUM: c_int = 8;
const H5T_ARRAY: c_int = 10;
const H5T_COMPLEX: c_int = 11;
const H5T_ORDER_BE: c_int = 1;
const H5T_SGN_2: c_int = 1;
const H5Z_FILTER_SHUFFLE: c_int = 2;

/// Adds the layout of the dataset's chunks to the parameters that the user has given the filter.
pub fn describe(hdf5: &Hdf5, properties: Id, datatype: Id) -> Result<()> {
    let filters = filters(hdf5, properties)?;
    let place = filters.iter().position(|filter| filter.id == FILTER_ID);
    let (earlier, ours) = filters.split_at(place.ok_or("the dataset does not have the filter")?);

    let (number, size) = (number(hdf5, datatype), (hdf5.H5Tget_size)(datatype) as u64);
    let is_shuffled = earlier.iter().any(|filter| filter.id == H5Z_FILTER_SHUFFLE);
    let mut shape = chunk_shape(hdf5, properties)?;
    let stored = number.filter(|_| !is_shuffled).unwrap_or(Number::BYTE);
    // A shuffle makes a plane of each byte of the datatype.
    shape.insert(if is_shuffled { 0 } else { shape.len() }, size / u64::from(stored.size));

    // The other datatypes may hold references, whose size depends on the file.
    let layout = Layout::new(stored, &shape, number.is_some() && earlier.is_empty())?;
    let fields = (number.is_none() && earlier.is_empty()).then(|| fields(hdf5, datatype)).flatten();
    let fields = fields.map(|fields| record::pack(&fields));
    let (layout, fields) = match fields.filter(|own| own.len() <= Parameters::MAX_FIELD_VALUES) {
        Some(fields) if record::unpack(&fields).is_ok() => (None, fields),
        _ => (Some(layout), Vec::new()),
    };
    // A dataset that is copied from another comes with the layout of that one.
    let values = Parameters { layout, fields, ..Parameters::read(&ours[0].values)? }.write();
    // SAFETY: The pointer is to that many values.
    let status = unsafe {
        (hdf5.H5Pmodify_filter)(properties, FILTER_ID, ours[0].flags, values.len(), values.as_ptr())
    };
    count(status, "H5Pmodify_filter").map(drop)
}

struct Filter {
    id: c_int,
    flags: c_uint,
    values: Vec<c_uint>,
}

/// The dataset's filters, in the order in which they are applied to a chunk that is written.
fn filters(hdf5: &Hdf5, properties: Id) -> Result<Vec<Filter>> {
    let filter = |index| {
        // One more than we ever write, so that a list that is too long is seen to be.
        let mut values = vec![0; Parameters::MAX_VALUES + 1];
        let (mut flags, mut length, start) = (0, values.len(), values.as_mut_ptr());
        // SAFETY: There is room for `length` values, and HDF5 skips the results whose pointers are null.
        let id = unsafe {
            (hdf5.H5Pget_filter2)(
                properties,
                index,
                &mut flags,
                &mut length,
                start,
                0,
                null_mut(),
                null_mut(),
            )
        };
        values.truncate(length);
        count(id, "H5Pget_filter2").map(|_| Filter { id, flags, values })
    };
    (0..count((hdf5.H5Pget_nfilters)(properties), "H5Pget_nfilters")?).map(filter).collect()
}

fn chunk_shape(hdf5: &Hdf5, properties: Id) -> Result<Vec<u64>> {
    let mut shape = vec![0; H5S_MAX_RANK];
    // SAFETY: There is room for that many lengths.
    let rank =
        unsafe { (hdf5.H5Pget_chunk)(properties, H5S_MAX_RANK as c_int, shape.as_mut_ptr()) };
    shape.truncate(count(rank, "H5Pget_chunk")? as usize);
    Ok(shape)
}

/// The number of which the datatype is one or several, if intpress has such a type.
fn number(hdf5: &Hdf5, datatype: Id) -> Option<Number> {
    let size = (hdf5.H5Tget_size)(datatype);
    let plain = |kind| {
        let big_endian = (hdf5.H5Tget_order)(datatype) == H5T_ORDER_BE;
        let number = Number { kind, size: size.try_into().ok()?, big_endian };
        Element::try_from(number).is_ok().then_some(number)
    };
    let of_part = |part: Id| {
        let number = number(hdf5, part);
        (hdf5.H5Tclose)(part);
        number.filter(|number| size.is_multiple_of(number.size as usize))
    };
    match (hdf5.H5Tget_class)(datatype) {
        H5T_INTEGER if (hdf5.H5Tget_sign)(datatype) == H5T_SGN_2 => plain(Kind::Signed),
        H5T_INTEGER | H5T_BITFIELD => plain(Kind::Unsigned),
        H5T_FLOAT => plain(Kind::Float),
        H5T_ENUM | H5T_ARRAY | H5T_COMPLEX => of_part((hdf5.H5Tget_super)(datatype)),
        H5T_COMPOUND => {
            let members = 0..c_uint::try_from((hdf5.H5Tget_nmembers)(datatype)).ok()?;
            let mut members = members.map(|at| of_part((hdf5.H5Tget_member_type)(datatype, at)));
            members.next()?.filter(|&first| members.all(|other| other == Some(first)))
        }
        _ => None,
    }
}

/// The fields of a compound datatype in the order of their bytes, with its padding.
fn fields(hdf5: &Hdf5, compound: Id) -> Option<Vec<Field>> {
    if (hdf5.H5Tget_class)(compound) != H5T_COMPOUND {
        return None;
    }
    let field = |number: Option<Number>, size: usize| {
        let count = size / number.map_or(1, |number| number.size as usize);
        Some(Field { number, count: count.try_into().ok()? })
    };
    let mut members = Vec::from_iter(0..c_uint::try_from((hdf5.H5Tget_nmembers)(compound)).ok()?);
    members.sort_by_key(|&member| (hdf5.H5Tget_member_offset)(compound, member));
    let (mut all, mut end) = (Vec::new(), 0);
    for member in members {
        let offset = (hdf5.H5Tget_member_offset)(compound, member);
        all.push(field(None, offset.checked_sub(end)?)?);
        let part = (hdf5.H5Tget_member_type)(compound, member);
        let (inner, number, size) =
            (fields(hdf5, part), number(hdf5, part), (hdf5.H5Tget_size)(part));
        (hdf5.H5Tclose)(part);
        all.extend(inner.or_else(|| Some(vec![field(number, size)?]))?);
        end = offset + size;
    }
    all.push(field(None, (hdf5.H5Tget_size)(compound).checked_sub(end)?)?);
    all.retain(|field| field.count > 0);
    Some(all)
}

/// What an HDF5 function has returned, unless that is negative for a failure.
fn count(status: c_int, function: &str) -> Result<c_uint> {
    Ok(status.try_into().map_err(|_| format!("{function} has failed"))?)
}
