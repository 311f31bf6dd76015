//! The two applications: a buffer that may overflow, and a link that may drop.

use fastrand::Rng;
use serde_json::{Value, json};

use super::{Desk, number, numbers};
use crate::assert_close;

/// The backlog after each word, in tenths of a bit, so that it is exact.
fn backlogs(words: &str, tenths: usize) -> Vec<usize> {
    let mut backlog = 0;
    let after = |word: &str| {
        backlog = (backlog + 10 * word.len()).saturating_sub(tenths);
        backlog
    };
    words.lines().map(after).collect()
}

#[test]
fn a_replay_counts_what_the_real_words_do() {
    let mut random = Rng::with_seed(14);
    let mut values: Vec<i64> =
        (0..20_000).map(|_| (random.i64(-40..40)) >> random.u32(..6)).collect();
    // Sorted values build a backlog of thousands of bits, which is counted at coarser sizes.
    for is_sorted in [false, true] {
        if is_sorted {
            values.sort_by_key(|value| value.abs());
        }
        let text = Vec::from_iter(values.iter().map(|value| format!("{value}\n"))).concat();
        let desk = Desk::new().with("v.txt", &text);
        desk.pipe("design v.txt -o mean", "");
        desk.pipe("design v.txt --drain-rate 5.7 -o best", "");
        let report = desk.pipe("analyze - --drain-rate 5.7 --code rice:3 --json", &text);
        let report: Value = serde_json::from_slice(&report).unwrap();
        let sizes = numbers(&report["sizes"]);
        assert_eq!(sizes[1] > 1.0, is_sorted);
        for (place, code) in ["@mean", "@best", "rice:3"].into_iter().enumerate() {
            let words = desk.text(&format!("bits encode --signed --ascii --code {code} v.txt"), "");
            let mut backlogs = backlogs(&words, 57);
            backlogs.sort_unstable();
            let passing =
                |size: &f64| 20_000 - backlogs.partition_point(|&b| b as f64 <= 10.0 * size);
            let buffer = &report["buffers"][place];
            assert!(
                buffer["overflows"] == json!(Vec::from_iter(sizes.iter().map(passing))),
                "{code}"
            );
            let largest = backlogs[19_999] as f64 / 10.0;
            assert_close(number(&buffer["largest_backlog"]), largest, 1e-6, code);
            assert!(sizes[sizes.len() - 1] >= largest);
        }
    }
}

#[test]
fn the_worked_example_overflows_ten_times_less_often() {
    let page = include_str!("../../../docs/penalties.md");
    let desk = Desk::new().with_sample("pi.npy");
    let printed = desk.text("analyze pi.npy --drain-rate 5 --plot p.svg", "");
    assert!(page.contains(&printed.replacen("pi.npy", "samples/pi.npy", 1)), "{printed}");
    assert!(desk.read("p.svg").starts_with(b"<svg"));

    // Huffman's other way of breaking ties, which favours short words less, does no better.
    desk.pipe("design pi.npy --ties bottom -o bottom", "");
    let report = desk.json("analyze pi.npy --drain-rate 5 --code @bottom");
    let [top, best, bottom] =
        [0, 1, 2].map(|code| number(&report["buffers"][code]["overflows"][12]));
    assert!(best > 0.0 && top.min(bottom) >= 10.0 * best, "{top} {bottom} {best}");
}

#[test]
fn a_geometric_source_gets_the_golomb_code_with_the_greatest_base() {
    let desk = Desk::new();
    // The closed form of the exponential mean gives each parameter's base.
    let base = |theta: f64, k: i32, rate: f64| {
        let c = k.ilog2() as i32 + 1;
        let sum = |a: f64| {
            a.powi(c) * (1.0 + (a - 1.0) * theta.powi((1 << c) - k) / (1.0 - a * theta.powi(k)))
        };
        let (mut low, mut high) = (1.0, theta.powi(-k).min(1e9));
        for _ in 0..80 {
            let middle = f64::midpoint(low, high);
            *(if sum(middle) <= middle.powf(rate) { &mut low } else { &mut high }) = middle;
        }
        low
    };
    for (theta, rate) in [(0.9, 4.8), (0.9, 5.311987), (0.9, 7.0), (0.5, 3.5), (0.99, 8.6)] {
        let bases = (1..300).map(|k| (k, base(theta, k, rate)));
        let (k, greatest) = bases.max_by(|x, y| x.1.total_cmp(&y.1)).unwrap();
        for command in ["design", "analyze"] {
            let report =
                desk.json(&format!("{command} --dist geometric:{theta} --drain-rate {rate}"));
            assert_eq!(report["golomb_parameter"], k, "{theta} {rate}");
            assert_close(number(&report["base"]) / greatest, 1.0, 1e-6, (theta, rate));
        }
    }
    let roomy = desk.json("design --dist geometric:0.5 --drain-rate 1000");
    assert!(number(&roomy["base"]) > 1e150 && !roomy["method"].to_string().contains("optimal"));
}

#[test]
fn a_poisson_source_gets_the_base_of_its_long_beginning() {
    let desk = Desk::new();
    for flags in ["poisson:1 --drain-rate 2.188299", "poisson:4 --drain-rate 3.9"] {
        let endless = desk.json(&format!("design --dist {flags}"));
        let finite = desk.json(&format!("design --dist {flags} --symbols 300"));
        assert_close(number(&endless["base"]), number(&finite["base"]), 1e-5, flags);
        let report = desk.json(&format!("analyze --dist {flags}"));
        assert_eq!(report["base"], endless["base"]);
        assert!(number(&report["buffers"][0]["base"]) < number(&report["base"]));

        let golomb_base = |k| {
            number(
                &desk.json(&format!("analyze --dist {flags} --code golomb:{k}"))["buffers"][2]["base"],
            )
        };
        let greatest = (1..5).map(golomb_base).fold(0.0, f64::max);
        assert_close(number(&endless["golomb_base"]), greatest, 1e-5, flags);
    }
    let roomy = desk.json("design --dist poisson:4 --drain-rate 6");
    assert!(number(&roomy["base"]) >= number(&roomy["golomb_base"]));
}

#[test]
fn an_infinite_source_has_the_success_of_its_long_beginning() {
    let desk = Desk::new();
    let halves = Vec::from_iter((0..300).map(|n| (4.0 * 0.3_f64.powi(n)).to_string())).join(",");
    for (endless, finite) in [
        ("--dist geometric:0.7", "--dist geometric:0.7 --symbols 600"),
        ("--dist poisson:3.3", "--dist poisson:3.3 --symbols 100"),
        ("--weights 1,9,4 --tail-ratio 0.3", &format!("--weights 1,9,{halves}")),
    ] {
        let [endless, finite] = [endless, finite]
            .map(|source| desk.json(&format!("design {source} --penalty exp:0.9")));
        for key in ["success", "windows", "messages", "windows_restarting"] {
            assert_close(
                number(&endless[key]),
                number(&finite[key]),
                1e-8,
                (&endless["source"], key),
            );
        }
    }
    let heavy = desk.json("design --dist zeta:2 --penalty exp:0.9");
    let named = desk.json("analyze --dist zeta:2 --penalty exp:0.9");
    assert_close(number(&heavy["success"]), number(&named["codes"][0]["success"]), 1e-12, "zeta");
    assert!(desk.text("design --dist zeta:2 --penalty exp:0.9", "").contains("\nsuccess "));
}

#[test]
fn the_bounds_on_success_are_those_of_the_code_at_hand() {
    let desk = Desk::new();
    for weights in ["4,69,2,342,41", "1,1000,1", "1,1,5000,1,1,1,1,1"] {
        for flags in [
            "--ties top",
            "--alphabetic",
            "--near-optimal",
            "--near-optimal shannon",
            "--max-length 3",
            "--real",
            "--block 2",
        ] {
            let report =
                desk.json(&format!("design --weights {weights} --penalty exp:0.6 {flags}"));
            let (success, bounds) =
                (number(&report["success"]), numbers(&report["success_bounds"]));
            assert!(bounds[0] <= success + 1e-12 && success <= bounds[1], "{flags}: {report}");
            let one_bit = report["one_bit_bound"].as_f64();
            assert_eq!(one_bit.is_some(), ["--ties top", "--block 2"].contains(&flags));
            assert!(one_bit.unwrap_or(0.0) <= success, "{flags}: {report}");
        }
    }
}
