#!/usr/bin/env python3
"""Measures the command on binary files with no flags: the figures of docs/binary.md.

    cargo build --release && benches/binary.py target/release/intpress [sizes|times|records]...

It needs NumPy, zstd, tar, GNU time, and the corpus in INTPRESS_CORPUS, whose binary/sizes.tsv has
the sizes to compare with. A time is the CPU time of a whole process, the best of several
runs in turns with zstd. Each round trip is checked.
"""

import csv
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

Command = list[str | Path]

RUNS = 7
GB = 10**9


def output(*command: str | Path, data: bytes | None = None) -> bytes:
    return subprocess.run(command, input=data, capture_output=True, check=True).stdout


def seconds(command: Command) -> float:
    """The user and system time of a command."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    return usage.ru_utime + usage.ru_stime


def best(*commands: Command, runs: int = RUNS) -> list[float]:
    """The best time of each command."""
    rounds = [[seconds(command) for command in commands] for _ in range(runs)]
    return [min(times) for times in zip(*rounds, strict=True)]


def size(intpress: str, file: Path, *flags: str) -> int:
    packed = output(intpress, "compress", "-c", *flags, file)
    assert output(intpress, "decompress", "-c", data=packed) == file.read_bytes(), file
    return len(packed)


def sizes(intpress: str, corpus: Path, work: Path) -> None:
    peers = ["true layout", "xz -9", "zstd -3", "release 1.1"]
    ratios: dict[str, list[float]] = {name: [] for name in [*peers, "Fast / zstd -3"]}
    with (corpus / "sizes.tsv").open() as table:
        rows = list(csv.DictReader(table, delimiter="\t"))
    print(f"{'':28}{'bytes':>9}", *(f"{name:>14}" for name in ratios))
    total = 0
    for row in rows:
        own, fast = (size(intpress, corpus / row["file"], *flags) for flags in [[], ["--fast"]])
        total += own
        found = {peer: own / int(row[peer]) for peer in peers if row[peer]}
        found["Fast / zstd -3"] = fast / int(row["zstd -3"])
        for name, ratio in found.items():
            ratios[name].append(ratio)
        cells = (f"{found[name]:14.3f}" if name in found else " " * 14 for name in ratios)
        print(f"{row['file']:28}{own:9}", *cells)
    for name, sum_up in [("geometric mean", statistics.geometric_mean), ("worst", max)]:
        print(f"{name:37}", *(f"{sum_up(each):14.3f}" for each in ratios.values()))
    output("tar", "-cf", work / "all.tar", "-C", corpus, *(row["file"] for row in rows))
    print(f"a tar archive / the files alone: {size(intpress, work / 'all.tar') / total:.3f}")


def times(intpress: str, corpus: Path, work: Path) -> None:
    """All the files in one process, since starting one takes as long as decoding a file."""
    with (corpus / "sizes.tsv").open() as table:
        files = [corpus / row["file"] for row in csv.DictReader(table, delimiter="\t")]
    compress: Command = [intpress, "compress", "-q", "-T1", "-c"]
    zstd: Command = ["zstd", "-q", "-3", "--single-thread", "-c"]
    for file in files:
        (work / f"{file.name}.ipz").write_bytes(output(*compress, file))
        (work / f"{file.name}.zst").write_bytes(output(*zstd, file))
    flags: list[Command] = [[], ["--no-verify"], ["--fast"]]
    peer, *ours = best([*zstd, *files], *([*compress, *own, *files] for own in flags))
    for own, time in zip(flags, ours, strict=True):
        print("compress", *own, f"/ zstd -3: {time / peer:.2f}")
    peer, time = best(
        ["zstd", "-q", "-d", "-c", *work.glob("*.zst")],
        [intpress, "decompress", "-T1", "-c", *work.glob("*.ipz")],
    )
    print(f"decompress / zstd -d: {time / peer:.2f}")


def records(intpress: str, _: Path, work: Path) -> None:
    """A logger's packed structs: a clock, a sensor's number, a count and a voltage."""
    rng, big = np.random.default_rng(1), work / "records"
    block = np.zeros(10**6, [("time", "<i8"), ("id", "u1"), ("count", "<i4"), ("volts", "<f8")])
    with big.open("wb") as file:
        while file.tell() < GB:
            block["time"] = block["time"][-1] + np.cumsum(rng.integers(995, 1005, len(block)))
            block["id"] = np.arange(len(block)) % 4
            block["count"] = np.cumsum(rng.integers(-5, 6, len(block)))
            block["volts"] = np.cumsum(rng.integers(-20, 21, len(block))) / 1000
            file.write(block.tobytes())
    ours: Command = [intpress, "compress", "-T2", "-c", big]
    own, peer = best(ours, ["zstd", "-q", "-3", "-T2", "-c", big], runs=2)
    peak = int(subprocess.run(["time", "-f", "%M", *ours], capture_output=True, check=True).stderr)
    print(f"1 GB of records on two threads: {own / peer:.2f} of zstd's time, in {peak >> 10} MiB")


def main() -> None:
    intpress, *parts = sys.argv[1:]
    corpus = Path(os.environ["INTPRESS_CORPUS"]) / "binary"
    for part in [sizes, times, records]:
        if not parts or part.__name__ in parts:
            with tempfile.TemporaryDirectory() as work:
                part(intpress, corpus, Path(work))


if __name__ == "__main__":
    main()
