#!/usr/bin/env python3
"""Times the command on large raw files: beside zstd thread for thread, by size, and its memory.

    cargo build --release && benches/command.py target/release/intpress [KIND]...

It needs NumPy, zstd, GNU time, and 6 GB in TMPDIR. Input comes from the page cache and output goes
to /dev/null unless a row says otherwise. Each time is the best of three, each ratio between our
own runs is the median of 15 pairs, and each round trip is checked.
"""

import os
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

GB = 10**9
BLOCK = 5_000_000

KINDS: dict[str, Callable[[np.random.Generator], NDArray[np.int64]]] = {
    "geometric": lambda rng: rng.geometric(0.05, BLOCK) - 1,
    "walk": lambda rng: 2**31 + np.cumsum(rng.normal(0, 300, BLOCK).astype(np.int64)),
}


def shell(command: str) -> str:
    """Runs a command that has to succeed, and returns its standard error."""
    arguments = ["bash", "-o", "pipefail", "-c", command]
    result = subprocess.run(
        arguments, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True
    )
    return result.stderr.decode()


def seconds(command: str, before: str = ":", runs: int = 3) -> float:
    """The best time of a command that needs no shell, whose own start would count."""
    times = []
    for _ in range(runs):
        shell(before)
        start = time.perf_counter()
        subprocess.run(shlex.split(command), stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - start)
    return min(times)


def ratio(slow: str, quick: str) -> float:
    """The median ratio of two commands' times, run in turns, since a core's speed drifts."""
    return statistics.median(seconds(slow, runs=1) / seconds(quick, runs=1) for _ in range(15))


def resident(command: str) -> str:
    """The peak memory of each process in a command that stands after `PEAK`."""
    peaks = shell(command.replace("PEAK", "command time -f %M")).split()
    return " and ".join(f"{int(peak) / 1024:.0f}" for peak in peaks) + " MiB"


def measure(intpress: str, kind: str) -> None:
    rng = np.random.default_rng(1)
    with Path("big").open("wb") as file:
        while file.tell() < GB:
            file.write(KINDS[kind](rng).astype("<u4").tobytes())
    compress, decompress = f"{intpress} compress --type u32", f"{intpress} decompress"
    shell(f"head -c {GB // 10} big > small; {compress} -f big small; zstd -qf -3 -T2 big; sync")
    shell(f"{decompress} -c big.ipz | cmp - big")
    ours, theirs = (Path(name).stat().st_size / 1e6 for name in ["big.ipz", "big.zst"])
    print(f"{kind}: 1 GB of u32 to {ours:.0f} MB, and with zstd -3 to {theirs:.0f} MB")

    for name, command, suffix, zstd in [
        ("compress", compress, "", {1: "zstd -q -3 --single-thread big", 2: "zstd -q -3 -T2 big"}),
        # zstd decodes on one thread, whatever it is given.
        ("decompress", decompress, ".ipz", dict.fromkeys([1, 2], "zstd -q -d big.zst")),
    ]:
        big, small = f"-T2 big{suffix}", f"-T2 small{suffix}"
        speed_up = ratio(f"{command} -c -T1 big{suffix}", f"{command} -c {big}")
        growth = ratio(f"{command} -c {big}", f"{command} -c {small}")
        rows = {}
        for threads, peer in zstd.items():
            own = f"{command} -T{threads} big{suffix}"
            alone = seconds(f"{own} -c")
            to_file = seconds(f"{own} -o out", before="rm -f out")
            rows[f"-T{threads}"] = (
                f"{1 / alone:.2f} GB/s, {seconds(f'{peer} -c') / alone:.2f} times zstd; "
                f"both to a file, {seconds(f'{peer} -o out', before='rm -f out') / to_file:.2f}"
            )
        rows |= {
            "-T2 / -T1": f"{speed_up:.2f} times as fast",
            "1 GB / 100 MB": f"{growth:.1f} times the time",
            "their memory": resident(f"PEAK {command} -c {big}; PEAK {command} -c {small}"),
        }
        for label, row in rows.items():
            print(f"  {name:10}  {label:14}  {row}")

    shell("rm out big.zst; cat big big big big > huge")
    pipe = f"cat huge | PEAK {compress} -T2 | PEAK {decompress} -T2 | cmp - huge"
    print(f"  4 GB through pipes   {resident(pipe)}")
    files = f"PEAK {compress} -T2 -f huge && PEAK {decompress} -T2 -c huge.ipz | cmp - huge"
    print(f"  4 GB in mapped files {resident(files)}")

    shell(f"rm huge*; head -c {4 * 10**8} big | {compress} -fo middle.ipz")
    for to in ["raw", "text"]:
        command = f"{decompress} -T2 --to {to} middle.ipz"
        part, whole = seconds(f"{command} --range 50000000..50000100"), seconds(command)
        print(
            f"  100 of 10^8 values as {to}: {part * 1e3:.2f} ms, 1/{whole / part:.0f} of them all"
        )


def main() -> None:
    intpress = shlex.quote(str(Path(sys.argv[1]).resolve()))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for kind in sys.argv[2:] or KINDS:
            measure(intpress, kind)


if __name__ == "__main__":
    main()
