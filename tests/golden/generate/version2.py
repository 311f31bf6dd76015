"""Golden files of what version 2 of the format adds."""

import math
from collections.abc import Iterator
from itertools import accumulate
from random import Random

from arrays import geometric, raw
from case import Case, Frame

ELEMENTS = ("u8", "i16", "u32", "i64")
ROW = 72


def image(random: Random, height: int, rows: int) -> list[int]:
    """Rows that each resemble the one above, with a quiet half and a busy one."""
    row = [random.uniform(-height, height) for _ in range(ROW)]
    return [
        int(value * math.cos(y / 9)) + random.getrandbits(1 if x < ROW // 2 else 4)
        for y in range(rows)
        for x, value in enumerate(row)
    ]


def stripes(random: Random, rows: int) -> list[int]:
    """Noise whose spread depends on its column."""
    spreads = [random.choice((0, 1, 6)) for _ in range(ROW // 8)]
    return [random.getrandbits(spreads[i % ROW // 8]) for i in range(rows * ROW)]


def transforms(random: Random) -> Iterator[Case]:
    """Every new transform at every width."""
    for element in ELEMENTS:
        width = int(element[1:])
        words = [random.getrandbits(width) for _ in range(12)]
        rows = f"--row-length {ROW}"
        suited = {
            "packed": [words[0] // 2 + n for n in geometric(random, 4, 200)],
            "patches": [3 * i + (i in (0, 77, 78, 599)) for i in range(600)],
            "ranks": random.choices(words, k=200),
            "transpose:3": [words[i % 3] + random.getrandbits(2) for i in range(150 + width // 32)],
            f"neighbours {rows}": image(random, min(2 ** (width - 2), 9000), 16),
            f"contexts {rows}": stripes(random, 40),
        }
        for flags, numbers in suited.items():
            name = flags.split()[0].replace(":", "")
            yield Case(f"transform-{name}.{element}", raw(element, numbers, f"--transform {flags}"))


def special(random: Random) -> Iterator[Case]:
    """The cases that only some data brings about."""

    def case(name: str, element: str, numbers: list[int], flags: str) -> Case:
        return Case(f"{name}.{element}", raw(element, numbers, flags))

    widths = (0, 1, 10, 19, 28, 37, 46, 55, 64)
    blocks = [random.getrandbits(width) for width in widths for _ in range(64)]
    yield case("packed-widths", "u64", blocks, "--transform packed")
    steps = [random.randint(-7, 7) + (10**6 if i % 97 == 5 else 0) for i in range(1000)]
    yield case("packed-highs", "i32", list(accumulate(steps)), "--transform delta+packed")
    for width in (9, 10):
        narrow = [random.getrandbits(width) for _ in range(128)]
        yield case(f"packed-width{width}", "u16", narrow, "--transform packed")
    yield case("patches-none", "u16", list(range(0, 300, 3)), "--transform patches")

    neighbours = f"--row-length {ROW} --transform neighbours"
    yield case("neighbours-dropped", "i32", image(random, 2**22, 12), neighbours)
    spiked = image(random, 900, 60)
    spiked[-1] = 2**30
    yield case("neighbours-clamped", "i32", spiked, neighbours)
    planes = [n + plane for plane in range(3) for n in image(Random(5), 50, 8)]
    flags = f"--shape 3,8,{ROW} --transform neighbours+contexts"
    yield case("neighbours-planes", "u8", planes, flags)
    row = [random.getrandbits(6) for _ in range(ROW)]
    flags = f"--best --row-length {ROW} --transform neighbours+runs"
    yield case("neighbours-spans", "u8", row * 1000, flags)

    text = "".join(f"{i},{random.getrandbits(9)}\n" for i in range(300))
    values = [int(cell) for line in text.split() for cell in line.split(",")]
    yield Case("text-packed.csv", Frame([text.encode()], "--transform delta+packed", values, "i64"))


def long_chunks() -> Iterator[Case]:
    """Frames with the version byte 2."""
    for name, count in {"sole": 2**18 + 1, "indexed": 300_100}.items():
        sparse = (i // 9973 if i % 9973 == 0 else 0 for i in range(count))
        yield Case(f"long-{name}.u8", raw("u8", sparse, "--chunk-len 300000"))


def cases() -> Iterator[Case]:
    """All of them."""
    yield from transforms(Random(1))
    yield from special(Random(2))
    yield from long_chunks()
