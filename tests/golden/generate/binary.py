"""Golden files of binary files that are more than one array. Their values are their bytes."""

import io
import tarfile
from collections.abc import Iterator
from random import Random

import numpy as np
from case import Case, Frame


def file(name: str, original: bytes, flags: str = "") -> Case:
    """A file that is one frame of regions."""
    return Case(f"binary-{name}", Frame([original], flags, list(original), "u8"))


def walk(count: int, seed: int) -> list[int]:
    """Small steps around zero."""
    rng = Random(seed)
    return np.cumsum([rng.randrange(-9, 10) for _ in range(count)]).tolist()


def npy(array: np.ndarray) -> bytes:
    """The file that NumPy writes."""
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


def every_type(order: str) -> Case:
    """Records with a field of each type, after a header and before half a record."""
    rows, suffix = 20, "be" * (order == "big")
    spec, records = [], [bytearray() for _ in range(rows)]
    for letter, sizes in [("u", [1, 2, 3, 4, 8]), ("i", [1, 2, 3, 4, 8]), ("f", [2, 4, 8])]:
        for size in sizes:
            spec.append(f"{letter}{8 * size}{suffix * (size > 1)}")
            for record, value in zip(records, walk(rows, len(spec)), strict=True):
                if letter == "f":
                    record += np.array(value / 4, f"{'>' if suffix else '<'}f{size}").tobytes()
                else:
                    record += (value % 256**size).to_bytes(size, "big" if suffix else "little")
    original = b"head" + b"".join(record + b"abc\1\2" for record in records) + b"tail"
    return file(
        f"types-{order}.bin", original, f"--skip 4 --record {','.join(spec)},bytes3,n:u8[2]"
    )


def related() -> Case:
    """A structured array with a field that follows from two others."""
    rng, array = Random(1), np.zeros(1100, [("a", "i2"), ("b", ">u4"), ("sum", "i4")])
    array["a"] = [rng.randrange(-20, 20) for _ in array]
    array["b"] = [rng.randrange(40) for _ in array]
    array["sum"] = array["a"] + array["b"].astype("i4")
    return file("related.npy", npy(array))


def archive() -> Case:
    """Members of each kind."""
    rng = Random(2)
    phrases = [rng.randbytes(rng.randrange(30, 90)) for _ in range(9)]
    members = {
        "integers.txt": "".join(f"{value + 1000}\n" for value in walk(1000, 3)).encode(),
        "table.csv": "".join(f"{n},{v / 10}\n" for n, v in enumerate(walk(600, 4))).encode(),
        "grid.npy": npy(np.array(walk(2400, 5), "<i2").reshape(40, 60)),
        "phrases.npy": npy(np.frombuffer(b"".join(rng.choices(phrases, k=900))[:40_000], "<u8")),
    }
    out = io.BytesIO()
    with tarfile.open(fileobj=out, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            tar.addfile(member, io.BytesIO(data))
    return file("archive.tar", out.getvalue())


def cases() -> Iterator[Case]:
    """All of them."""
    yield from [every_type("little"), every_type("big"), related(), archive()]
    values = np.array(walk(2500, 6), "<i2").tobytes()
    yield file("chunks.bin", values, "--record i16 --chunk-len 1024")
    yield file("found.bin", b"This is a header of some words, and values follow\n" + values)
    yield Case(
        "skipped.i16", Frame([b"odd" + values[:40]], "--type i16 --skip 3", walk(20, 6), "i16")
    )
