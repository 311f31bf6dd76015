#!/usr/bin/env python3
"""Times the command on 500 MB of text beside zstd, thread for thread, and checks each round trip.

    cargo build --release && benches/text.py target/release/intpress [KIND]...

Output goes to /dev/null, so that the disk is not what is timed. Each time is the best of three.
zstd decodes on one thread, whatever it is given. TEXT_BYTES sets another size.
"""

import filecmp
import itertools
import math
import os
import random
import string
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

SIZE = int(os.environ.get("TEXT_BYTES", "500_000_000"))
# Values repeat after this many bytes, which is far beyond what either program looks back on.
PERIOD = 20_000_000


def geometric(rng: random.Random) -> Iterator[int]:
    while True:
        yield int(math.log(1 - rng.random()) / math.log(0.95))


def walk(rng: random.Random) -> Iterator[int]:
    return itertools.accumulate(round(rng.gauss(0, 300)) for _ in itertools.count())


def timestamps(rng: random.Random) -> Iterator[int]:
    return itertools.accumulate(geometric(rng), initial=1_700_000_000_000)


def moments(rng: random.Random) -> Iterator[datetime]:
    start = datetime(2020, 1, 1, tzinfo=UTC)
    return (start + timedelta(seconds=step) for step in itertools.accumulate(geometric(rng)))


def bars(rng: random.Random) -> Iterator[str]:
    prices = itertools.pairwise(5_000_000 + step // 20 for step in walk(rng))
    for time_, (first, last), up, down in zip(moments(rng), prices, geometric(rng), geometric(rng)):
        cents = [first, max(first, last) + up, min(first, last) - down, last]
        cells = [f"{time_:%F %T}", *(str(each / 100) for each in cents)]
        yield f"{','.join(cells)},{rng.expovariate(1e-3):.4f}\n"


def sensors(rng: random.Random) -> Iterator[str]:
    for number in itertools.count():
        readings = (f"{rng.gauss(mean, 0.3):.7g}" for mean in (0, 0, 1, 15, -40))
        yield f"{number / 100:.2f}\t" + "\t".join(readings) + "\n"


def trips(rng: random.Random) -> Iterator[str]:
    zones = [
        "".join(rng.choices(string.ascii_lowercase, k=rng.randrange(5, 20))) for _ in range(250)
    ]
    for start, minutes, zone in zip(moments(rng), geometric(rng), geometric(rng)):
        end = start + timedelta(seconds=60 * minutes + rng.randrange(60))
        fare, tip = 250 + 50 * minutes, rng.choice([0, 0, 100, 200, 10 * minutes])
        amounts = ",".join(str(cents / 100) for cents in (fare, tip, fare + tip))
        yield f"{start:%FT%TZ},{end:%FT%TZ},{amounts},{zones[zone % 250]},{zones[zone % 5]}\n"


KINDS: dict[str, Callable[[random.Random], Iterator[str]]] = {
    "small counts": lambda rng: (f"{value}\n" for value in geometric(rng)),
    "random walk": lambda rng: (f"{value}\n" for value in walk(rng)),
    "timestamps": lambda rng: (f"{value}\n" for value in timestamps(rng)),
    "counter": lambda _: (f"{value}\n" for value in itertools.count(10_000_000)),
    "one line": lambda rng: (f"{value} " for value in walk(rng)),
    "three columns": lambda rng: (
        f"{a},{b},{c}\r\n" for a, b, c in zip(timestamps(rng), walk(rng), geometric(rng))
    ),
    "padded": lambda rng: (f"{a:10}{b:6}\n" for a, b in zip(walk(rng), geometric(rng))),
    "bars": bars,
    "sensors": sensors,
    "trips": trips,
}


def write(path: Path, items: Iterator[str]) -> None:
    with path.open("w+b") as file:
        while file.tell() < PERIOD:
            file.write("".join(itertools.islice(items, 10_000)).encode())
        period = file.tell()
        while file.tell() < SIZE:
            for start in range(0, period, 1 << 20):
                file.write(os.pread(file.fileno(), min(1 << 20, period - start), start))


def measure(*command: str | Path) -> tuple[float, float]:
    """The least time in seconds, and the most resident memory in MiB."""
    seconds, memory = [], []
    for _ in range(3):
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(child.pid, 0)
        seconds.append(time.perf_counter() - start)
        memory.append(usage.ru_maxrss / 1024)
        if status != 0:
            sys.exit(f"{command[0]} failed")
    return min(seconds), max(memory)


def compare(intpress: str, kind: str, folder: Path) -> Iterator[str]:
    text, ours, theirs, back = (folder / name for name in ["text", "t.ipz", "t.zst", "back"])
    write(text, KINDS[kind](random.Random(1)))
    subprocess.run([intpress, "compress", "-q", text, "-o", ours], check=True)
    subprocess.run([intpress, "decompress", ours, "-o", back], check=True)
    subprocess.run(["zstd", "-3", "-T2", "-q", text, "-o", theirs], check=True)
    if not filecmp.cmp(text, back, shallow=False):
        sys.exit(f"{kind}: the round trip fails")

    megabytes = text.stat().st_size / 1e6
    zstd_unpack, _ = measure("zstd", "-d", "-c", theirs)
    for threads, zstd_threads in {1: "--single-thread", 2: "-T2"}.items():
        pack, pack_memory = measure(intpress, "compress", "-q", f"-T{threads}", "-c", text)
        zstd_pack, _ = measure("zstd", "-3", zstd_threads, "-c", text)
        unpack, unpack_memory = measure(intpress, "decompress", f"-T{threads}", "-c", ours)
        yield (
            f"| {kind} | {threads} | {ours.stat().st_size / theirs.stat().st_size:.3f} "
            f"| {megabytes / pack:.0f} | {zstd_pack / pack:.1f} "
            f"| {megabytes / unpack:.0f} | {zstd_unpack / unpack:.1f} "
            f"| {max(pack_memory, unpack_memory):.0f} |"
        )


def main() -> None:
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(KINDS):
        sys.exit(f"{__doc__}\nThe kinds are: {', '.join(KINDS)}.")
    speeds = "compress MB/s | ÷ zstd | decompress MB/s | ÷ zstd"
    print(f"| text | threads | size ÷ zstd | {speeds} | MiB |")
    print("|---|---|---|---|---|---|---|---|")
    for kind in sys.argv[2:] or KINDS:
        with tempfile.TemporaryDirectory() as folder:
            for row in compare(sys.argv[1], kind, Path(folder)):
                print(row, flush=True)


if __name__ == "__main__":
    main()
