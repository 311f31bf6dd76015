#!/usr/bin/env python3
"""Times the command beside zstd as they decompress some tables, and checks each round trip.

    cargo build --release && benches/tables.py target/release/intpress FILE...

Both have one thread and write to /dev/null. They take turns, and each time is the least CPU time
of 25 runs, with the start of the process. A table of 1 MB takes little longer than that start.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

RUNS = 25


def cpu_seconds(command: list[str | Path]) -> float:
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"{command[0]} failed")
    return usage.ru_utime + usage.ru_stime


def compare(intpress: str, table: Path, folder: Path) -> tuple[float, float]:
    """Our time, and zstd's."""
    ours, theirs = folder / "t.ipz", folder / "t.zst"
    subprocess.run([intpress, "compress", "-q", table, "-o", ours], check=True)
    subprocess.run(["zstd", "-3", "-q", table, "-o", theirs], check=True)
    unpack: list[str | Path] = [intpress, "decompress", "-T1", "-c", ours]
    if subprocess.check_output(unpack) != table.read_bytes():
        sys.exit(f"{table}: the round trip fails")
    runs = [(cpu_seconds(unpack), cpu_seconds(["zstd", "-dc", theirs])) for _ in range(RUNS)]
    return min(run[0] for run in runs), min(run[1] for run in runs)


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    print("| table | decompress MB/s | ÷ zstd |\n|---|---|---|")
    ratios = []
    for table in map(Path, sys.argv[2:]):
        with tempfile.TemporaryDirectory() as folder:
            ours, theirs = compare(sys.argv[1], table, Path(folder))
        ratios.append(theirs / ours)
        print(f"| {table.name} | {table.stat().st_size / 1e6 / ours:.0f} | {ratios[-1]:.2f} |")
    print(f"| geometric mean | | {statistics.geometric_mean(ratios):.2f} |")


if __name__ == "__main__":
    main()
