"""Golden files of raw and .npy arrays."""

import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path
from random import Random
from typing import Any

import numpy as np
from case import Case, Frame
from numpy.typing import NDArray

SAMPLES = Path(__file__).resolve().parents[3] / "samples"
WIDTHS = (8, 16, 32, 64)
CODE_WITH_GAPS = "intpress codebook 1\n0 1 0\n3 3 10\n10 5 110\n40 16 1110\n100 1 1111\nend\n"


def raw(element: str, numbers: Iterable[int], flags: str = "") -> Frame:
    """Raw values of a type such as `i16be`, which keeps the low bits of each number."""
    holder = element.removesuffix("be")
    dtype = f"{'<' if holder == element else '>'}{holder[0]}{int(holder[1:]) // 8}"
    array = np.array([number % 2**64 for number in numbers], np.uint64).astype(dtype)
    return Frame(
        [array.tobytes()], f"--format raw --type {element} {flags}", array.tolist(), holder
    )


def npy(
    array: NDArray[Any], flags: str = "", version: tuple[int, int] | None = None, tail: bytes = b""
) -> Frame:
    """An array as NumPy writes it."""
    file = io.BytesIO()
    np.lib.format.write_array(file, array, version)
    holder = f"{array.dtype.kind}{8 * array.itemsize}"
    return Frame([file.getvalue() + tail], flags, array.ravel("A").tolist(), holder)


def geometric(random: Random, mean: float, count: int) -> list[int]:
    """Small values, each less likely than the one below it."""
    return [int(random.expovariate(1 / mean)) for _ in range(count)]


def magnitudes(random: Random, width: int, count: int) -> list[int]:
    """Values of every length up to `width` bits."""
    return [random.getrandbits(random.randint(0, width)) for _ in range(count)]


def tones(random: Random, height: int, count: int, voices: int = 3) -> list[int]:
    """Sine waves and a little noise. Each voice takes two more weights to predict."""
    pitches = [3 * (voice + random.uniform(0.3, 0.7)) / voices for voice in range(voices)]
    waves = (sum(math.sin(pitch * i) for pitch in pitches) / voices for i in range(count))
    return [int(height * wave) + random.randint(0, 1) for wave in waves]


def container(random: Random) -> Iterator[Case]:
    """Every type, and every kind of frame."""
    for width in WIDTHS:
        extremes = [
            0,
            1,
            -1,
            2 ** (width - 1),
            2 ** (width - 1) - 1,
            *magnitudes(random, width, 25),
        ]
        for order in ("", "be") if width > 8 else ("",):
            for element in (f"u{width}{order}", f"i{width}{order}"):
                yield Case(f"type.{element}", raw(element, extremes))
    yield Case("frame-empty.u32", raw("u32", []))
    yield Case("frame-full-chunks.u32", raw("u32", range(600_000)))

    walk = raw("u32", accumulate(geometric(random, 30, 90)))
    data = walk.bursts[0]
    flushed = replace(walk, bursts=[data[:4], data[4:200], data[200:280], data[280:]])
    yield Case("frame-flushed.u32", flushed)
    yield Case("frame-left-over.u32", replace(walk, bursts=[data + b"\xfe\n\x01"]))
    yield Case("frame-only-left-over.u32", replace(walk, bursts=[b"\xfe\n"], values=[]))
    yield Case("frames.u32", flushed, raw("u32", []), walk, flushed)
    yield Case("frames-mixed.bin", raw("i16be", range(-5, 5)), npy(np.arange(9, dtype="u1")), walk)


def npy_files() -> Iterator[Case]:
    """Every form of the preamble, and real data at each level."""
    squares = np.arange(-12, 12, dtype="<i4") ** 2 - 50
    yield Case("array-flat.npy", npy(squares))
    yield Case("array-bytes.npy", npy(squares.astype("i1").reshape(4, 6)))
    yield Case("array-big-endian.npy", npy(squares.astype(">u2").reshape(2, 3, 4)))
    yield Case("array-fortran.npy", npy(np.asfortranarray(squares.reshape(2, 12))))
    yield Case("array-scalar.npy", npy(np.array(-7, "<i8")))
    yield Case("array-empty.npy", npy(np.zeros((0, 300), "<u8")))
    yield Case("array-most-axes.npy", npy(squares.reshape(24, *[1] * 63)))
    # Its header would end on a multiple of 64 bytes without padding, so it gets the most.
    yield Case("array-most-padding.npy", npy(np.zeros((0, *[1] * 11, 10, 10), "<i2")))
    yield Case("array-version-2.npy", npy(squares, version=(2, 0)))
    yield Case("array-trailing.npy", npy(squares, tail=b"what follows the array"))
    for level, flags in {"fast": "--fast", "default": "", "best": "--best"}.items():
        yield Case(f"delays-{level}.npy", npy(np.load(SAMPLES / "delays.npy")[:9000], flags))
    yield Case("pi.npy", npy(np.load(SAMPLES / "pi.npy"), "--code code:-1 --transform none"))


def codes(random: Random) -> Iterator[Case]:
    """Every named code, and designed and saved codebooks."""

    def coded(name: str, element: str, numbers: Iterable[int], code: str) -> Case:
        frame = raw(element, numbers, f"--transform none --code {code}")
        return Case(f"code-{name}.{element}", replace(frame, saved_code=CODE_WITH_GAPS))

    for code, mean in {"unary": 2, "rice:3": 12, "golomb:14": 20}.items():
        yield coded(code.replace(":", ""), "u16", geometric(random, mean, 1200), code)
    every_bucket = [number for k in range(64) for number in (2**k - 1, 2**k, 3 * 2**k // 2)]
    elias = ("gamma", "delta", "omega")
    for code in (*elias, "exp-golomb:2", "levenshtein", "yokoo", "code:-3", "code:0", "code:2"):
        numbers = [*every_bucket, 2**64 - 1, *magnitudes(random, 64, 30)]
        yield coded(code.replace(":", ""), "u64", numbers, code)
    yield coded("escape", "u32", [*geometric(random, 5, 300), 764, 765, 4 * 10**9], "golomb:3")
    yield coded("longest-prefixes", "u8", range(256), "unary")
    yield coded("widest", "u64", [random.getrandbits(64) for _ in range(70)], "rice:63")
    for width in WIDTHS:
        top = 2 ** (width - 1)
        signed = [-top, top - 1, *(random.choice((-1, 1)) * n for n in geometric(random, 9, 200))]
        yield coded("zigzag", f"i{width}", signed, "yokoo")
        peaks = [random.choice((-40, 3, 3, 90)) + n for n in geometric(random, 2, 1100)]
        yield coded("designed", f"i{width}", [*peaks, *magnitudes(random, width, 60)], "designed")
        known = random.choices((0, 3, 4, 5, 10, 14, 40, 55, 100), k=200)
        yield coded("saved", f"u{width}", known, "@code")
    yield coded("saved-strays", "i32", [*range(-60, 60), -(2**31)], "@code")
    spikes = [random.choice((1000, 2345, random.getrandbits(12))) for _ in range(2500)]
    yield coded("designed-spikes", "u16", spikes, "designed")
    yield coded("designed-flat", "u8", (7 * random.getrandbits(5) for _ in range(2000)), "designed")
    for width in (20, 28, 36, 44, 52):
        yield coded(f"rice{width}", "u64", geometric(random, 2**width, 70), f"rice:{width}")


def suited(random: Random, width: int) -> dict[str, list[int]]:
    """For each transform, values that it suits."""
    words = [random.getrandbits(width) for _ in range(40)]
    pairs = [
        pair for _ in range(151) for pair in random.choice([words[:2], words[2:4], words[4:6]])
    ]
    stretches = [*words, *words[5:], 1, *words[:20], 2, *words[21:], *words[:3] * 30]
    return {
        "stored": words[:9],
        "constant": words[:1] * 50,
        "offset": [words[0] // 2 + n for n in geometric(random, 4, 100)],
        "divisor": [5 + 6 * random.randrange(40) for _ in range(100)],
        "delta": list(accumulate(geometric(random, 9, 200), initial=-500)),
        "delta2": [i * i + random.randrange(2) for i in range(200)],
        "delta:3": [words[i % 3] + i + random.randrange(3) for i in range(200)],
        "runs": [random.choice(words) if random.random() < 0.05 else -2 for _ in range(700)],
        "dictionary": random.choices(words[:9], range(1, 10), k=300),
        "pairs": pairs[:-1],
        "classes": [random.getrandbits((1, 7, 4)[i // 128 % 3]) for i in range(1500)],
        "channels:3": [words[i % 3] + random.getrandbits(i % 3 * 2) for i in range(200)],
        "matches": stretches * 3,
        "predict": [words[0] // 4 + n for n in tones(random, min(2 ** (width - 2), 9000), 1500)],
    }


def transforms(random: Random) -> Iterator[Case]:
    """Every transform at every width, and the cases that only some data brings about."""
    for element in ("u8", "i16", "u32", "i64"):
        for spec, numbers in suited(random, int(element[1:])).items():
            name = spec.replace("delta:", "lag").replace(":", "")
            yield Case(f"transform-{name}.{element}", raw(element, numbers, f"--transform {spec}"))

    def special(name: str, element: str, numbers: Iterable[int], flags: str) -> Case:
        return Case(f"transform-{name}.{element}", raw(element, numbers, flags))

    minutes = [60_000 * random.randrange(999) + (random.random() < 0.05) for _ in range(3000)]
    yield special("inexact-divisor", "u32", minutes, "--best")
    for count in (300, 70_000):
        places = [1000 * (i % count) for i in range(count + 50)]
        yield special(f"dictionary{count}", "u32", places, "--transform dictionary+delta")
    yield special(
        "predict32", "i16", tones(random, 2000, 18_000, 16), "--best --transform predict:32"
    )
    drift = accumulate(random.randint(-60, 60) for _ in range(6000))
    stereo = [v for n in drift for v in (n, 9000 - 3 * n // 4 + random.randrange(2))]
    yield special("predict-channels", "i16", stereo, "--best")
    chain = "--transform channels:2+delta+divisor+runs+dictionary+classes"
    yield special("chain", "i32", accumulate(4 * n for n in geometric(random, 0.7, 900)), chain)


def cases() -> Iterator[Case]:
    """All of them."""
    yield from container(Random(1))
    yield from npy_files()
    yield from codes(Random(2))
    yield from transforms(Random(3))
