use std::collections::HashSet;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Barrier, Mutex};
use std::thread;
use std::time::Duration;

use super::{MAX_MEMORY, Pipeline};
use crate::{Error, Result};

fn on_pool<V: Send>(threads: usize, work: impl FnOnce() -> V + Send) -> V {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Step {
    Fill,
    Work,
    Drain,
}

/// Runs the numbers below 200 through uneven work, with `check` as a part of every step.
fn numbers(
    threads: usize,
    check: impl Fn(Step, u64) -> Result<()> + Sync,
) -> (Vec<u64>, Result<()>) {
    let (mut source, mut drained) = (0..200, Vec::new());
    let result = on_pool(threads, || {
        Pipeline::default().run(
            |job| {
                let Some(number) = source.next() else { return Ok(false) };
                *job = number;
                check(Step::Fill, number).map(|()| true)
            },
            |&mut job| {
                thread::sleep(Duration::from_micros(job % 7 / 6 * 500));
                check(Step::Work, job)
            },
            |&mut job| check(Step::Drain, job).map(|()| drained.push(job)),
        )
    });
    (drained, result)
}

#[test]
fn jobs_are_drained_in_order() {
    for threads in [1, 2, 7] {
        let (drained, result) = numbers(threads, |_, _| Ok(()));
        assert!(result.is_ok() && drained.into_iter().eq(0..200));
    }
}

#[test]
fn the_first_error_of_any_step_ends_the_run_after_all_before_it() {
    for threads in [1, 2, 7] {
        for faulty in [Step::Fill, Step::Work, Step::Drain] {
            let (drained, result) = numbers(threads, |step, job| match job {
                49.. if step == faulty => Err(Error::Input(job.to_string())),
                _ => Ok(()),
            });
            assert!(drained.into_iter().eq(0..49), "{faulty:?}");
            assert_eq!(result.unwrap_err().to_string(), "49");
        }
    }
}

#[test]
fn a_panic_in_any_step_reaches_the_caller() {
    for faulty in [Step::Fill, Step::Work, Step::Drain] {
        for number in 50..54 {
            let check = |step, job| match (step, job) == (faulty, number) {
                true => std::panic::resume_unwind(Box::new(number)),
                false => Ok(()),
            };
            let payload = std::panic::catch_unwind(|| numbers(3, check)).unwrap_err();
            assert_eq!(payload.downcast_ref(), Some(&number));
        }
    }
}

#[test]
fn every_thread_of_the_pool_takes_part_in_call_after_call() {
    let all_at_once = Barrier::new(5);
    let meet = |_| {
        all_at_once.wait();
        Ok(())
    };
    on_pool(5, || (0..20).try_for_each(|_| Pipeline::default().for_each(0..10, meet))).unwrap();
}

#[test]
fn a_run_can_be_kept_to_the_calling_thread() {
    on_pool(4, || {
        let seen = Mutex::new(HashSet::new());
        let note = |_| {
            thread::sleep(Duration::from_micros(100));
            seen.lock().unwrap().insert(thread::current().id());
            Ok(())
        };
        Pipeline::default().with_max_threads(1).for_each(0..100, note).unwrap();
        assert_eq!(seen.into_inner().unwrap(), HashSet::from([thread::current().id()]));
    });
}

#[test]
fn large_jobs_are_few_whatever_the_threads() {
    let (in_hand, mut source) = (AtomicUsize::new(0), 0..100);
    let fill = |_: &mut ()| {
        assert!(in_hand.fetch_add(1, SeqCst) < 3);
        Ok(source.next().is_some())
    };
    let work = |_: &mut ()| {
        thread::sleep(Duration::from_micros(500));
        Ok(())
    };
    let drain = |_: &mut ()| {
        in_hand.fetch_sub(1, SeqCst);
        Ok(())
    };
    on_pool(16, || Pipeline::default().run_sized(|()| MAX_MEMORY / 3, fill, work, drain)).unwrap();
}

#[test]
fn a_helper_that_an_earlier_run_invited_does_not_jump_the_queue() {
    static GATE: Barrier = Barrier::new(2);

    fn run(memory: fn(&u64) -> usize) -> Vec<u64> {
        let (mut source, mut drained) = (0..4, Vec::new());
        let fill = |job: &mut u64| Ok(source.next().map(|number| *job = number).is_some());
        let drain = |job: &mut u64| {
            drained.push(*job);
            Ok(())
        };
        Pipeline::default().run_sized(memory, fill, |_| Ok(()), drain).unwrap();
        drained
    }
    on_pool(2, || {
        // The other thread is busy until the second run is about to share out its jobs.
        rayon::spawn(|| (0..2).for_each(|_| _ = GATE.wait()));
        GATE.wait();
        assert_eq!(run(|_| 0), [0, 1, 2, 3]);
        let free_the_helper = |&job: &u64| {
            if job == 1 {
                GATE.wait();
                thread::sleep(Duration::from_millis(50));
            }
            0
        };
        assert_eq!(run(free_the_helper), [0, 1, 2, 3]);
    });
}
