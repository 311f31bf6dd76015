//! Compression of values that are all in memory.

use super::Pipeline;
use crate::container::{self, Coded, Content, Extent, Header, Ledger, Span};
use crate::{Number, Options, Result, chunk};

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
/// [`Error::Options`](crate::Error::Options), if the options or `INTPRESS_KERNEL` cannot be obeyed.
pub fn compress<T: Number>(values: &[T], options: &Options) -> Result<Vec<u8>> {
    frame_of(
        Span { bytes: bytemuck::cast_slice(values), number: T::NUMBER_TYPE, position: 0 },
        options,
    )
}

fn frame_of(whole: Span, options: &Options) -> Result<Vec<u8>> {
    /// Saves a small frame its first few reallocations.
    const FIRST_CAPACITY: usize = 1000;

    container::check_tier()?;
    container::check_options(options)?;
    container::check_type(whole.number, options)?;
    let count = whole.count();
    container::check_count(options, count as u64)?;
    let chunk_len = container::chunk_len(options);
    let chunks = count.div_ceil(chunk_len);
    let mut frame = Vec::with_capacity(FIRST_CAPACITY);
    let content = Content::raw(whole.number.into(), options);
    let long_chunks = chunk_len.min(count) > chunk::MAX_VALUES;
    let mut ledger = Ledger::open(&Header { content, sole: chunks <= 1, long_chunks }, &mut frame);
    let pipeline = Pipeline::default().with_chunk_len(chunk_len);
    if count == 0 {
        frame.extend(ledger.seal(Extent::EMPTY, crc32fast::hash(&[])).header());
    } else if chunks > 1 && pipeline.threads() > 1 {
        append_in_parallel(whole, pipeline, options, &mut ledger, &mut frame)?;
    } else {
        for part in whole.chunks(chunk_len) {
            append_in_place(part, options, &mut ledger, &mut frame)?;
            if part.position == 0 && chunks > 1 {
                // The rest is likely to compress alike, and growing by steps would copy it all again.
                // If there is no room for the guess, the steps may still succeed.
                let share = (count - part.count()) as f64 / part.count() as f64;
                let _ = frame.try_reserve((1.125 * share * frame.len() as f64) as usize);
            }
        }
    }
    ledger.close(&mut frame);
    // Callers may keep many frames in memory, so a large spare capacity is given back.
    if frame.capacity() / 2 > frame.len() {
        frame.shrink_to_fit();
    }
    Ok(frame)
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
    ledger: &mut Ledger,
    frame: &mut Vec<u8>,
) -> Result<()> {
    let count = span.count();
    // The gap suits a body of a byte a value. One of a very different length has to move a little.
    let gap = frame.len()..frame.len() + Extent { count, length: count }.header_size();
    frame.resize(gap.end, 0);
    span.encode(options, frame)?;

    let body = &frame[gap.end..];
    let record = ledger.seal(Extent { count, length: body.len() }, crc32fast::hash(body));
    frame.splice(gap, record.header());
    Ok(())
}

#[derive(Default)]
struct Job<'a> {
    span: Span<'a>,
    coded: Coded,
}

fn append_in_parallel(
    whole: Span,
    pipeline: Pipeline,
    options: &Options,
    ledger: &mut Ledger,
    frame: &mut Vec<u8>,
) -> Result<()> {
    // Growing the frame is slow in its own right, and the pipeline lets coding go on meanwhile.
    let mut chunks = whole.chunks(container::chunk_len(options));
    pipeline.with_several(true).run(
        |job: &mut Job| Ok(chunks.next().map(|next| job.span = next).is_some()),
        |Job { span, coded }| coded.encode(*span, options),
        |Job { coded, .. }| {
            frame.extend(ledger.seal(coded.extent(), coded.crc).header());
            frame.extend(&coded.body);
            Ok(())
        },
    )
}
