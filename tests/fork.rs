//! A fork of a program that has started rayon's pool. It has a process to itself, since what it
//! tests is the library's first use of that pool.

#![cfg(all(unix, feature = "cli"))]
#![allow(unsafe_code)]

use intpress::{Options, compress, decompress};

#[test]
fn a_child_works_although_the_pool_has_no_threads_there() {
    rayon::ThreadPoolBuilder::new().num_threads(3).build_global().unwrap();
    // The threads take their locks on the way to sleep, and a fork would copy those as held.
    std::thread::sleep(std::time::Duration::from_millis(500));
    let values = Vec::from_iter((0..1_000_000_u32).map(|index| index % 1009 * 7));
    let round_trip = || decompress::<u32>(&compress(&values, &Options::default())?);

    let mut status = -1;
    // SAFETY: The other threads are idle, the child leaves by `_exit`, and `status` can be written.
    unsafe {
        match libc::fork() {
            0 => {
                libc::alarm(120);
                let works = || (0..3).all(|_| round_trip().is_ok_and(|back| back == values));
                libc::_exit(if std::panic::catch_unwind(works).unwrap_or(false) { 0 } else { 1 })
            }
            child => assert_eq!(libc::waitpid(child, &mut status, 0), child),
        }
    }
    assert_eq!(status, 0);
}
