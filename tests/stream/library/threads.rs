//! Threads change neither the bytes nor whether a call returns.

use intpress::internal::Array;
use intpress::{IntegerType, Level, Options, compress, decompress};
use rayon::prelude::*;

use super::on_pool;
use crate::{chunk_values, walk};

fn fast() -> Options {
    Options::default().with_level(Level::Fast)
}

/// Compresses through the pipeline, as the command does.
fn through_pipeline(values: &[u32]) -> Vec<u8> {
    let array = Array::flat(IntegerType::U32.into(), values.len() as u64);
    array.compress(bytemuck::cast_slice(values), &fast()).unwrap()
}

#[test]
fn twenty_chunks_give_the_same_bytes_on_any_pool() {
    let values = walk(20 * chunk_values());
    let both = || (compress(&values, &fast()).unwrap(), through_pipeline(&values));
    let expected = on_pool(1, both);
    for threads in [1, 2, 7].repeat(3) {
        assert!(on_pool(threads, both) == expected);
        assert!(on_pool(threads, || decompress::<u32>(&expected.0)).unwrap() == values);
    }
}

#[test]
fn calls_from_every_task_of_a_pool_do_not_deadlock() {
    let values = walk(4 * chunk_values());
    for threads in [1, 2] {
        on_pool(threads, || {
            (0..6).into_par_iter().for_each(|_| {
                for packed in [compress(&values, &fast()).unwrap(), through_pipeline(&values)] {
                    assert!(decompress::<u32>(&packed).unwrap() == values);
                }
            });
        });
    }
}
