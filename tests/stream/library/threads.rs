//! Threads change neither the bytes nor whether a call returns.

use std::io::Cursor;
use std::sync::{Barrier, Mutex, mpsc};
use std::thread;
use std::time::Duration;

use intpress::files::Array;
use intpress::{Decoder, Encoder, IntegerType, Level, Limit, Options, SeekReader};
use intpress::{compress, decompress};
use rayon::prelude::*;

use super::on_pool;
use crate::{chunk_values, walk};

fn fast() -> Options {
    Options::default().with_level(Level::Fast)
}

/// Compresses through the pipeline, as the command does.
fn through_pipeline(values: &[u32]) -> Vec<u8> {
    let array = Array::new(IntegerType::U32.into(), &[values.len() as u64]);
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

/// Fails in place of hanging.
fn finishes(work: impl FnOnce() + Send + 'static) {
    let (done, is_done) = mpsc::channel();
    thread::spawn(move || {
        work();
        done.send(())
    });
    is_done.recv_timeout(Duration::from_secs(120)).expect("it hangs or panics");
}

/// Takes `values` through every call that shares out its chunks.
fn use_every_parallel_call(values: &[u32]) {
    let packed = compress(values, &fast()).unwrap();
    let mut encoder = Encoder::new(Vec::new(), &fast());
    encoder.write(values).unwrap();
    assert!(encoder.finish().unwrap() == packed);
    assert!(decompress::<u32>(&through_pipeline(values)).unwrap() == values);
    assert!(Decoder::<_, u32>::new(&packed[..]).read_to_end(Limit::NONE).unwrap() == values);
    let mut reader = SeekReader::<_, u32>::new(Cursor::new(packed)).unwrap();
    assert!(reader.read_range(0..values.len() as u64).unwrap() == values);
}

#[test]
fn a_call_does_its_own_work_while_the_pool_is_taken() {
    finishes(|| {
        let (values, all_here) = (walk(4 * chunk_values()), Barrier::new(3));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        pool.broadcast(|thread| {
            all_here.wait();
            if thread.index() == 0 {
                use_every_parallel_call(&values);
            }
            all_here.wait();
        });
    });
}

#[test]
fn a_plain_thread_can_feed_a_pool_that_waits_for_it() {
    finishes(|| {
        let values = walk(2 * chunk_values());
        let (frames, received) = mpsc::sync_channel(1);
        thread::scope(|scope| {
            let values = &values;
            scope.spawn(move || (0..8).try_for_each(|_| frames.send(compress(values, &fast()))));
            let received = received.into_iter().par_bridge();
            let same = |frame: &Vec<u8>| decompress::<u32>(frame).unwrap() == *values;
            assert_eq!(received.map(Result::unwrap).filter(same).count(), 8);
        });
    });
}

#[test]
fn nested_tasks_can_share_an_encoder_behind_a_mutex() {
    finishes(|| {
        let values = vec![7_u8; 8 * chunk_values()];
        let encoder = Mutex::new(Encoder::new(Vec::new(), &fast()));
        on_pool(8, || {
            (0..8).into_par_iter().for_each(|_| {
                let write = |_| encoder.lock().unwrap().write(&values).unwrap();
                (0..8).into_par_iter().for_each(write);
            });
        });
        let packed = encoder.into_inner().unwrap().finish().unwrap();
        assert_eq!(intpress::info(&packed).unwrap().count, 64 * values.len() as u64);
    });
}

#[test]
fn plans_pass_from_group_to_group_whatever_the_threads() {
    // A walk, noise and a ramp take turns, each for some chunks.
    let (mut rng, mut level) = (fastrand::Rng::with_seed(1), 0_u32);
    let values = Vec::from_iter((0..500_000).map(|at| {
        level = level.wrapping_add_signed(rng.i32(-99..100));
        [level, rng.u32(..200), 3 * at + rng.u32(..9)][at as usize / 50_000 % 3]
    }));
    let options = Options::default().with_chunk_len(4096);
    let [one, several] =
        [1, 5].map(|threads| on_pool(threads, || compress(&values, &options).unwrap()));
    assert!(one == several && decompress::<u32>(&one).unwrap() == values);
}
