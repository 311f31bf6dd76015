//! Models, which code small blocks with tables that are trained once.

use std::ffi::c_void;

use intpress::internal::AnyModel;
use intpress::{Error, NumberType};

use super::options::{self, OptionsHandle};
use super::pointers;
use super::status::{Failure, INTPRESS_ERROR_BUFFER_TOO_SMALL, INTPRESS_ERROR_WRONG_TYPE};
use super::status::{Outcome, Status, guard};
use super::types::{self, INTPRESS_UNTYPED, Type, with_type};

/// Transforms and codebooks that were fitted to samples. It codes blocks of any length with no header,
/// no planning and no allocation. It never changes, so any number of threads may use it at once.
///
/// A block holds neither its count, nor a checksum, nor the name of its model. Damaged bytes, or the
/// wrong model, may give wrong values and no error.
pub struct ModelHandle(AnyModel);

/// The bytes that `count` values take, if they could lie at `values`.
fn size_of_values(r#type: Type, values: *const c_void, count: usize) -> Outcome<usize> {
    with_type!(r#type, T => {
        pointers::check("values", values.cast::<T>(), count)?;
        Ok(count * size_of::<T>())
    })
}

/// The model behind a handle, if it is for this type. The handle must stay alive for `'a`.
unsafe fn typed<'a>(model: *const ModelHandle, r#type: Type) -> Outcome<&'a AnyModel> {
    // SAFETY: the caller's promise is the same.
    let model = &unsafe { pointers::input::<ModelHandle>("model", model.cast(), 1) }?[0].0;
    let (own, given): (NumberType, _) = (model.number_type(), types::of(r#type)?);
    if own == given {
        return Ok(model);
    }
    let message = format!("the model is for {own}, not {given}");
    Err(Failure { status: INTPRESS_ERROR_WRONG_TYPE, message })
}

fn check_apart(values: (*const c_void, usize), packed: (*const c_void, usize)) -> Outcome {
    let [a, b] = [values, packed].map(|(at, size)| at.addr()..at.addr().saturating_add(size));
    match a.start.max(b.start) < a.end.min(b.end) {
        true => Err(Failure::argument("values and packed overlap")),
        false => Ok(()),
    }
}

/// Trains a model, to be freed with `intpress_model_free`. The samples are `blocks` blocks that lie end
/// to end at `values`, and `counts` has the number of values in each.
///
/// It obeys the options "level", "penalty", "row_length" and some of "transform", and refuses others.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_train(
    r#type: Type,
    values: *const c_void,
    counts: *const usize,
    blocks: usize,
    options: *const OptionsHandle,
    model: *mut *mut ModelHandle,
) -> Status {
    let train = || {
        let number = types::of(r#type)?;
        // SAFETY: the caller vouches for the pointers.
        let (counts, options) = unsafe {
            let counts = pointers::input::<usize>("counts", counts.cast(), blocks)?;
            (counts, options::for_type(options, number)?)
        };
        let total = counts.iter().fold(0_usize, |total, &count| total.saturating_add(count));
        let size = size_of_values(r#type, values, total)?;
        // SAFETY: the caller vouches for as many values as the counts add up to.
        let mut rest = unsafe { pointers::input::<u8>("values", values, size) }?;
        let samples = counts.iter().filter_map(|count| rest.split_off(..count * number.size()));
        Ok(ModelHandle(AnyModel::train(number, &Vec::from_iter(samples), &options)?))
    };
    // SAFETY: the caller vouches for the pointer.
    guard(|| unsafe { pointers::create("model", model, train) })
}

/// Writes a block of `count` values at `packed`, which has room for `capacity` bytes and lies apart
/// from them. One byte more than the values take is always enough.
///
/// `*size` is set to the block's size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`. Bytes of
/// `packed` past that size may be overwritten too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_encode(
    model: *const ModelHandle,
    r#type: Type,
    values: *const c_void,
    count: usize,
    packed: *mut c_void,
    capacity: usize,
    size: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (size, model) = unsafe { (pointers::result("size", size, 0)?, typed(model, r#type)?) };
        let bytes = size_of_values(r#type, values, count)?;
        let room = capacity.min(bytes + 1);
        check_apart((values, bytes), (packed, room))?;
        // SAFETY: the caller vouches for the buffers, and they do not overlap.
        let (values, packed) = unsafe {
            (pointers::input("values", values, bytes)?, pointers::output("packed", packed, room)?)
        };
        let written = model.encode_into(values, pointers::zeroed(packed));
        if let Ok(needed) | Err(Error::NoRoom { needed, .. }) = written {
            *size = needed;
        }
        Ok(written.map(drop)?)
    })
}

/// Reads a block of exactly `count` values from the start of the `size` bytes at `packed`, which lie
/// apart from `values`. `*used` is set to the block's size in bytes. Other bytes may follow it.
///
/// After an error, `values` may hold anything.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_decode(
    model: *const ModelHandle,
    r#type: Type,
    packed: *const c_void,
    size: usize,
    values: *mut c_void,
    count: usize,
    used: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (used, model) = unsafe { (pointers::result("used", used, 0)?, typed(model, r#type)?) };
        let bytes = size_of_values(r#type, values, count)?;
        check_apart((values, bytes), (packed, size))?;
        // SAFETY: the caller vouches for the buffers, and they do not overlap.
        let (packed, values) = unsafe {
            (pointers::input("packed", packed, size)?, pointers::output("values", values, bytes)?)
        };
        *used = model.decode(packed, pointers::zeroed(values))?;
        Ok(())
    })
}

/// Writes the model, with a version and a checksum, at `saved`, which has room for `capacity` bytes.
///
/// `*size` is set to its size in bytes, even with `INTPRESS_ERROR_BUFFER_TOO_SMALL`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_save(
    model: *const ModelHandle,
    saved: *mut c_void,
    capacity: usize,
    size: *mut usize,
) -> Status {
    guard(|| {
        // SAFETY: the caller vouches for the pointers.
        let (size, model, saved) = unsafe {
            (
                pointers::result("size", size, 0)?,
                pointers::input::<ModelHandle>("model", model.cast(), 1)?,
                pointers::output("saved", saved, capacity)?,
            )
        };
        let bytes = model[0].0.to_bytes();
        *size = bytes.len();
        let room = saved.get_mut(..bytes.len()).ok_or_else(|| Failure {
            status: INTPRESS_ERROR_BUFFER_TOO_SMALL,
            message: format!("the model takes {size} bytes, but the buffer holds {capacity}"),
        })?;
        pointers::zeroed(room).copy_from_slice(&bytes);
        Ok(())
    })
}

/// Reads exactly the `size` bytes of a saved model. It is to be freed with `intpress_model_free`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_load(
    saved: *const c_void,
    size: usize,
    model: *mut *mut ModelHandle,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    guard(|| unsafe {
        pointers::create("model", model, || {
            Ok(ModelHandle(AnyModel::from_bytes(pointers::input("saved", saved, size)?)?))
        })
    })
}

/// The type of the model's values, or `INTPRESS_UNTYPED` if it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_type(model: *const ModelHandle) -> Type {
    // SAFETY: the caller vouches for the handle.
    let model = unsafe { pointers::input::<ModelHandle>("model", model.cast(), 1) };
    model.map_or(INTPRESS_UNTYPED, |model| types::number(Some(model[0].0.number_type())))
}

/// Frees a model, unless it is null.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn intpress_model_free(model: *mut ModelHandle) {
    // SAFETY: the caller gives up the handle.
    unsafe { pointers::destroy(model) }
}
