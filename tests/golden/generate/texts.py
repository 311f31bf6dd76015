"""Golden files of text."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import accumulate
from random import Random

from case import Case, Frame

NUMBERS = [0, 5, -7, 10, 1200, -34_000, 1_234_567, 5 * 10**10, 99, -100]


def text(content: str, values: Iterable[int], flags: str = "", encoding: str = "utf-8") -> Frame:
    """A text, and the values that it spells."""
    return Frame([content.encode(encoding)], f"--format text {flags}", list(values), "i64")


def table(
    rows: Sequence[Sequence[int]], spell: Callable[[int], str] = str, between: str = ","
) -> Frame:
    """Rows of values that are all spelt alike."""
    lines = (between.join(map(spell, row)) + "\n" for row in rows)
    return text("".join(lines), (value for row in rows for value in row))


def spellings() -> Iterator[Case]:
    """Every notation, sign and padding."""
    ways: dict[str, Callable[[int], str]] = {
        "plain": str,
        "plus": "{:+}".format,
        "zeros": "{:05}".format,
        "unicode-minus": lambda n: f"{n:04}".replace("-", "\N{MINUS SIGN}"),
        "right-aligned": "{:9}".format,
        "left-aligned": "{:<9}".format,
        "point": "{}.0".format,
        "quoted": '"{}"'.format,
        "numpy": "{:.18e}".format,
        "exponent-upper": "{:.6E}".format,
        "exponent-short": lambda n: f"{n:.6e}".replace("e+0", "e").replace("e+", "e"),
        "exponent-short-upper": lambda n: f"{n:.7E}".replace("E+0", "E").replace("E+", "E"),
    }
    for name, spell in ways.items():
        yield Case(f"spelling-{name}.txt", table([NUMBERS[:5], NUMBERS[5:]], spell, ";"))
    grouped = "".join(f"{number:,}\n" for number in NUMBERS)
    yield Case("spelling-grouped.txt", text(grouped, NUMBERS, "--delimiter space"))
    odd = "1\n-0\n12e2\n0.5e1\n5e0\n5.0E10\n1.2E+03\n+0\n-0.0\n"
    yield Case("spelling-odd.txt", text(odd, [1, 0, 1200, 5, 5, 5 * 10**10, 1200, 0, 0]))


def layouts() -> Iterator[Case]:
    """Encodings, heads, gaps and line ends."""
    for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"):
        content = "\ufeffgröße,\U0001d465\r\n1,\N{MINUS SIGN}20\r\n3,40\r\n"
        yield Case(f"encoding-{encoding}.csv", text(content, [1, -20, 3, 40], encoding=encoding))
    yield Case("encoding-legacy.csv", text("größe\n1\n2\n", [1, 2], encoding="latin-1"))
    yield Case("layout-example.csv", text("a,b\n1,20\n3,\n5,6\n", [1, 20, 3, 5, 6]))
    yield Case("layout-gaps.csv", text("1,NA,2\n,3,null\n4,  NaN,\\N\n", range(1, 5)))
    yield Case("layout-only-gaps.csv", text("a,b\nNA,NA\nNA,\n", [], "--header-lines 1"))
    yield Case("layout-only-head.txt", text("# nothing yet\n", []))
    yield Case("layout-empty.txt", text("", []))
    yield Case("layout-comments.txt", text("% top\n1 2 # why\n\n# 9\n3\t4\n# end", range(1, 5)))
    yield Case("layout-line-ends.txt", text("1\r\n2\r3\n\n\n4", range(1, 5)))
    yield Case("layout-ragged.txt", text("1|2|3|\n4|\n5|6|7|8|9|\n", range(1, 10)))
    yield Case("layout-excel.csv", text("sep=;\r\nx;y\r\n1;2\r\n;\r\n3;4\r\n", range(1, 5)))
    yield Case("layout-nested.json", text("[[1, 2],\n [3, 4],\n [5, 6]]\n", range(1, 7)))
    yield Case("layout-typed.txt", text("1\n-2\n300\n", [1, -2, 300], "--type i16"))
    yield Case("layout-typed-be.txt", text("1\n2\n300\n", [1, 2, 300], "--type u32be"))
    yield Case("layout-long-head.txt", text("# and so on\n" * 23_000 + "1\n2\n", [1, 2]))
    live = [b"a,b\n1,2\n3,4\n", b"5,6\n", b"7,NA\n", b"8,9"]
    yield Case("layout-flushed.csv", replace(text("", range(1, 10)), bursts=live))


def lanes(random: Random) -> Iterator[Case]:
    """Every base of a lane, and every type of a list."""
    bounds = [(0, 2**width) for width in (8, 16, 32, 63)]
    bounds += [(-(2**width), 2**width) for width in (7, 15, 31, 63)]
    rows = [[random.randrange(*bound) for bound in bounds] for _ in range(100)]
    yield Case("lanes-types.csv", table(rows))
    yield Case("lanes-unsigned.txt", replace(table([[0], [2**63], [2**64 - 1]]), holder="u64"))
    extremes = table([[-(2**63)], [2**64 - 1], [-1], [2**63]])
    yield Case("lanes-extremes.txt", replace(extremes, holder="mixed"))

    starts = [random.randrange(10**8) for _ in range(400)]
    intervals = [[start, start + random.randrange(9), random.randrange(2)] for start in starts]
    yield Case("lanes-intervals.tsv", table(intervals, between="\t"))
    edges = [
        [source, target]
        for source in range(150)
        for target in accumulate(random.choices((1, 2, 3), k=9), initial=random.randrange(10**6))
    ]
    yield Case("lanes-edges.txt", table(edges, between=" "))
    yield Case("lanes-series.txt", table([range(i, i + 10) for i in range(0, 3000, 10)]))
    wide = [[i % 2, 10**6 + i, *[5] * (i % 40 == 0) * 1100] for i in range(300)]
    yield Case("lanes-wide.csv", table(wide))
    yield Case("lanes-long-line.csv", table([range(150_000)]))


def cases() -> Iterator[Case]:
    """All of them."""
    yield from spellings()
    yield from layouts()
    yield from lanes(Random(4))
