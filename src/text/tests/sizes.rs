//! Regular layout costs almost nothing beside the values.

use super::*;

fn size(rows: &[[i32; 2]], row: impl Fn(i32, i32) -> String) -> usize {
    let text: String = rows.iter().map(|&[left, right]| row(left, right)).collect();
    read(text, &unaided()).unwrap().size()
}

#[test]
fn regular_layouts_cost_a_few_bytes() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut value = || random.i32(..) >> random.u32(12..32);
    let rows: Vec<_> = (0..5000).map(|_| [value(), value()]).collect();
    let plain = size(&rows, |a, b| format!("{a} {b}\n"));
    let layouts: [fn(i32, i32) -> String; 8] = [
        |a, b| format!("{a:10}{b:10}  \r\n"),
        |a, b| format!("{a:4} {b:4}\n"),
        |a, b| format!("{a:<10}{b:<10}\n"),
        |a, b| format!("{a},  {b},\n"),
        |a, b| format!("\"{a}\";\"{b}\"\n\n"),
        |a, b| format!("{a:+08} {b:08}\n"),
        |a, b| format!("{a}.0,{b}.000\n"),
        |a, b| format!("{:.18e} {b:E}\n", f64::from(a)),
    ];
    for layout in layouts {
        let size = size(&rows, layout);
        assert!(size < plain + 200, "{size} against {plain} for {:?}", layout(1, 2));
    }
}

#[test]
fn a_column_that_follows_its_neighbour_is_coded_against_it() {
    let mut random = fastrand::Rng::with_seed(6);
    let rows: Vec<_> = (0..5000).map(|_| [random.i32(0..1 << 30), random.i32(0..100)]).collect();
    let lengths = size(&rows, |start, length| format!("{start} {length}\n"));
    assert!(size(&rows, |start, length| format!("{start} {}\n", start + length)) < lengths + 20);
}

#[test]
fn a_column_that_is_sorted_beside_each_neighbour_restarts_there() {
    let mut random = fastrand::Rng::with_seed(7);
    let mut rows = Vec::new();
    for from in 0..2000 {
        let first = random.i32(0..4);
        rows.extend((0..random.i32(1..9)).map(|step| [from, first + 1000 * step]));
    }
    let sources = size(&rows, |from, _| format!("{from}\n"));
    let edges = size(&rows, |from, to| format!("{from} {to}\n"));
    assert!(edges < sources + 2000 * 2 / 8 + 50, "{edges} against {sources}");
}
