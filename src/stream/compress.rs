//! Compression of values that are all in memory.

use std::mem;

use super::Pipeline;
use crate::container::{self, Coded, Content, Extent, Header, Ledger, Relay, Span, Turn};
use crate::{Error, Number, Options, Result, chunk};

/// Compresses `values` into one frame.
///
/// The bytes depend on the values and the options alone: not on the threads or the CPU.
///
/// ```
/// let values: Vec<u32> = (0..1000).map(|i| i * i).collect();
/// let packed = intpress::compress(&values, &intpress::Options::default())?;
/// assert_eq!(intpress::decompress::<u32>(&packed)?, values);
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Options`], if the options or `INTPRESS_KERNEL` cannot be obeyed.
pub fn compress<T: Number>(values: &[T], options: &Options) -> Result<Vec<u8>> {
    /// Saves a small frame its first few reallocations.
    const FIRST_CAPACITY: usize = 1000;

    let mut frame = Vec::with_capacity(FIRST_CAPACITY);
    write_frame(span_of(values), options, &mut frame, &mut |_| ())?;
    // Callers may keep many frames in memory, so a large spare capacity is given back.
    if frame.capacity() / 2 > frame.len() {
        frame.shrink_to_fit();
    }
    Ok(frame)
}

/// Puts the frame that [`compress`] gives at the front of `buffer`, and returns its size.
///
/// A buffer of [`compress_bound`] bytes always has room. The rest of it is left alone.
///
/// ```
/// let (values, options) = ([3_u8, 1, 4], intpress::Options::default());
/// let mut buffer = vec![0; intpress::compress_bound::<u8>(values.len(), &options)];
/// let size = intpress::compress_into(&values, &options, &mut buffer)?;
/// assert_eq!(intpress::decompress::<u8>(&buffer[..size])?, values);
/// # Ok::<(), intpress::Error>(())
/// ```
///
/// # Errors
///
/// As for [`compress`], and [`Error::NoRoom`], with the size that is needed. The buffer may then
/// hold part of the frame.
pub fn compress_into<T: Number>(
    values: &[T],
    options: &Options,
    buffer: &mut [u8],
) -> Result<usize> {
    fn erased(whole: Span, options: &Options, buffer: &mut [u8]) -> Result<usize> {
        let mut needed = 0;
        write_frame(whole, options, &mut Vec::new(), &mut |bytes| {
            if let Some(room) = buffer.get_mut(needed..needed + bytes.len()) {
                room.copy_from_slice(bytes);
            }
            needed += bytes.len();
            bytes.clear();
        })?;
        let capacity = buffer.len();
        if needed > capacity { Err(Error::NoRoom { needed, capacity }) } else { Ok(needed) }
    }
    erased(span_of(values), options, buffer)
}

fn span_of<T: Number>(values: &[T]) -> Span<'_> {
    Span { bytes: bytemuck::cast_slice(values), number: T::NUMBER_TYPE, position: 0 }
}

/// Is shown the bytes so far after each chunk and at the end, and may take them away.
type Drain<'a> = &'a mut (dyn FnMut(&mut Vec<u8>) + Send);

fn write_frame(whole: Span, options: &Options, frame: &mut Vec<u8>, drain: Drain) -> Result<()> {
    container::check_tier()?;
    container::check_options(options)?;
    container::check_type(whole.number, options)?;
    let count = whole.count();
    container::check_count(options, count as u64)?;
    let chunk_len = container::chunk_len(options);
    let chunks = count.div_ceil(chunk_len);
    let content = Content::raw(whole.number.into(), options);
    let long_chunks = chunk_len.min(count) > chunk::MAX_VALUES;
    let mut ledger = Ledger::open(&Header { content, sole: chunks <= 1, long_chunks }, frame);
    let pipeline = Pipeline::default().with_chunk_len(chunk_len);
    if count == 0 {
        frame.extend(ledger.seal(Extent::EMPTY, crc32fast::hash(&[])).header());
    } else if chunks > 1 && pipeline.threads() > 1 {
        append_in_parallel(whole, pipeline, options, &mut ledger, frame, drain)?;
    } else {
        let mut relay = Relay::default();
        for part in whole.chunks(chunk_len) {
            let turn = if chunks > 1 { relay.next() } else { Turn::default() };
            append_in_place(part, options, turn, &mut ledger, frame)?;
            drain(frame);
            if part.position == 0 && chunks > 1 {
                // The rest is likely to compress alike, and growing by steps would copy it all again.
                // If there is no room for the guess, the steps may still succeed.
                let share = (count - part.count()) as f64 / part.count() as f64;
                let _ = frame.try_reserve((1.125 * share * frame.len() as f64) as usize);
            }
        }
    }
    ledger.close(frame);
    drain(frame);
    Ok(())
}

/// The most bytes that [`compress`] gives for `count` values of type `T`.
///
/// ```
/// let options = intpress::Options::default();
/// let packed = intpress::compress(&[7_i64, -1 << 60, 12345], &options)?;
/// assert!(packed.len() <= intpress::compress_bound::<i64>(3, &options));
/// # Ok::<(), intpress::Error>(())
/// ```
pub fn compress_bound<T: Number>(count: usize, options: &Options) -> usize {
    let body = |count| container::body_bound(T::NUMBER_TYPE, count, options);
    let content = Content::raw(T::NUMBER_TYPE.into(), options);
    let chunk_len = container::chunk_len(options);
    (count / chunk_len)
        .saturating_mul(body(chunk_len))
        .saturating_add(body(count % chunk_len))
        .saturating_add(container::framing_bound(content, count.div_ceil(chunk_len), chunk_len))
}

/// Encodes a chunk straight into the frame, behind a gap for its header.
fn append_in_place(
    span: Span,
    options: &Options,
    turn: Turn,
    ledger: &mut Ledger,
    frame: &mut Vec<u8>,
) -> Result<()> {
    let count = span.count();
    // The gap suits a body of a byte a value. One of a very different length has to move a little.
    let gap = frame.len()..frame.len() + Extent { count, length: count }.header_size();
    frame.resize(gap.end, 0);
    span.encode(options, turn, frame)?;

    let body = &frame[gap.end..];
    let record = ledger.seal(Extent { count, length: body.len() }, crc32fast::hash(body));
    frame.splice(gap, record.header());
    Ok(())
}

#[derive(Default)]
struct SpanJob<'a> {
    span: Span<'a>,
    turn: Turn,
    coded: Coded,
}

fn append_in_parallel(
    whole: Span,
    pipeline: Pipeline,
    options: &Options,
    ledger: &mut Ledger,
    frame: &mut Vec<u8>,
    drain: Drain,
) -> Result<()> {
    // Growing the frame is slow in its own right, and the pipeline lets coding go on meanwhile.
    let (mut chunks, mut relay) = (whole.chunks(container::chunk_len(options)), Relay::default());
    pipeline.with_several(true).run(
        |job: &mut SpanJob| {
            Ok(chunks.next().map(|next| (job.span, job.turn) = (next, relay.next())).is_some())
        },
        |SpanJob { span, turn, coded }| coded.encode(*span, options, mem::take(turn)),
        |SpanJob { coded, .. }| {
            frame.extend(ledger.seal(coded.extent(), coded.crc).header());
            frame.extend(&coded.body);
            drain(frame);
            Ok(())
        },
    )
}
