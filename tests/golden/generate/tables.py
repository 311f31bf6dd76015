"""Golden files of texts that hold more than integers. They have no values."""

import io
import tarfile
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from random import Random

from case import Case, Frame

START = datetime(2021, 12, 30, tzinfo=UTC)


def text(name: str, original: bytes) -> Case:
    """A file that is compressed with no flags."""
    return Case(f"table-{name}", Frame([original], "", [], "table"))


def rows(count: int, row: Callable[[Random, int], str]) -> str:
    """So many lines, from a seeded source."""
    rng = Random(1)
    return "".join(row(rng, number) + "\n" for number in range(count))


def word(number: int) -> str:
    """A label without digits."""
    rng = Random(number)
    return "".join(rng.choices("abcdefghijklmnopqrstuvwxyz", k=rng.randrange(3, 8)))


def decimals(rng: Random, number: int) -> str:
    """Each way of spelling a number."""
    value = rng.gauss(0, 1) * 10 ** rng.randrange(-6, 7)
    odd = {7: "NA", 9: "-0.0", 11: "18446744073709551615"}.get(number, f"{rng.random():.2f}")
    cells = [f"{value:.4g}", f"{value:+.2f}", f"{value:,.1f}", f"{number:04}", odd]
    cells += [f"{value:.3e}", f"{rng.randrange(1, 10)}e{rng.randrange(9)}"]
    cells += [
        f"0.{rng.randrange(100, 1000)}D+0{rng.randrange(9)}",
        f"{number / 8}".replace(".", ","),
    ]
    return ";".join([*cells, f"0x{rng.getrandbits(16):04x}", f"{rng.getrandbits(40):X}"])


def times(rng: Random, number: int) -> str:
    """Each field of a time."""
    time = START + timedelta(hours=13 * number, seconds=rng.random() * 60)
    cells = [time.isoformat(), f"{time.month}/{time.day}/{time:%y %I:%M %p}", f"{time:%d-%b-%Y}"]
    return ",".join([*cells, f"{time:%d %b %Y}".upper(), f"{time:%I:%M%p}".lower()])


def bars() -> str:
    """Prices that follow each other, and the price of each of several stocks."""
    closes, prices = [5000], [100, 4000, 30_000]

    def row(rng: Random, _: int) -> str:
        closes.append(closes[-1] + rng.randrange(-200, 200))
        first, last = closes[-2:]
        stock = rng.randrange(3)
        prices[stock] += rng.randrange(3)
        cells = [first / 10, max(first, last) / 10, min(first, last) / 10, last / 10]
        fare, tip = rng.randrange(999), rng.randrange(99)
        return "\t".join(map(str, [*cells, word(stock), prices[stock], fare, tip, fare + tip]))

    return rows(300, row)


def labels() -> str:
    """Labels under each base, long values that repeat, and strings."""
    runs, fresh, steps = [0], [0], [0]

    def row(rng: Random, number: int) -> str:
        zone = rng.randrange(24)
        runs.append(rng.randrange(40) if rng.random() < 0.3 else runs[-1])
        fresh.append(number if rng.random() < 0.5 else rng.choice(fresh[:3]))
        steps.append(rng.randrange(23) if rng.random() < 0.2 else (7 * steps[-1] + 3) % 23)
        recent = max(0, number // 2 - rng.randrange(3))
        cells = [word(each) for each in (zone, zone % 7, runs[-1], fresh[-1], recent)]
        cells += [
            word(steps[-1]),
            f"{Random(rng.randrange(9)).random():.17f}",
        ]
        return ",".join(cells)

    return rows(320, row)


def notes(rng: Random, number: int) -> str:
    """Free text, hashes, an empty column, and lines that are no rows."""
    aside = {20: "# a comment\n", 40: "\x13j\n\n"}.get(number, "")
    note = '"two\nlines"' if number == 30 else f"{word(number)} and {word(number % 5)}"
    return f"{aside}{1_700_000_000 + 61 * number}.5,{note},{rng.getrandbits(80):020x},,1\r"


def archive() -> bytes:
    """A tar archive of one small file."""
    content, file = rows(60, notes).encode(), io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        member = tarfile.TarInfo("notes")
        member.size = len(content)
        tar.addfile(member, io.BytesIO(content))
    return file.getvalue()


def cases() -> Iterator[Case]:
    """Every part of the format of a table."""
    yield text("decimals.csv", rows(100, decimals).encode())
    yield text("times.csv", rows(60, times).encode())
    yield text("bars.tsv", bars().encode())
    yield text("labels.csv", labels().encode())
    yield text(
        "notes.csv", ("Title\nt,note,hash,none,one\r\n" + rows(90, notes) + "17,cu").encode()
    )
    fixed = rows(
        80,
        lambda rng, n: f"{rng.random() * 120:7.2f} {n * n:<6}|{word(n % 3):>9}".replace("|", " "),
    )
    yield text("fixed.txt", fixed.encode())
    padded = rows(80, lambda rng, n: f"{rng.random() * 120:<7.2f}|{n * n:6}")
    yield text("padded.txt", padded.encode())
    yield text("short.csv", b"a,b\n1.5,x\n")
    yield text("archive.tar", archive())
    for encoding in ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]:
        wide = "\ufeffprice,\u20ac\n" + rows(40, lambda _, n: f"{n * 1.25},{n * n}")
        yield text(f"{encoding}.csv", wide.encode(encoding))
