"""Golden files of floats, truth values, times and shapes. A float's value is given as its bits."""

import io
from collections.abc import Iterator
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np
from case import Case, Frame
from numpy.typing import NDArray


def frame(array: NDArray[Any], original: bytes, flags: str) -> Frame:
    """The frame of a file that holds an array."""
    kind = "i" if array.dtype.kind in "iMm" else "u"
    words = np.dtype(f"{kind}{array.itemsize}").newbyteorder(array.dtype.byteorder)
    holder = f"{'f' if array.dtype.kind == 'f' else kind}{8 * array.itemsize}"
    return Frame([original], flags, array.ravel().view(words).tolist(), holder)


def raw(name: str, array: NDArray[Any]) -> Case:
    """A raw file, with a shape if the array has several axes."""
    element = f"{array.dtype.kind}{8 * array.itemsize}{'be' * (array.dtype.byteorder == '>')}"
    shape = f" --shape {','.join(map(str, array.shape))}" * (array.ndim > 1)
    return Case(f"{name}.{element}", frame(array, array.tobytes(), f"--type {element}{shape}"))


def npy(name: str, array: NDArray[Any]) -> Case:
    """An .npy file."""
    file = io.BytesIO()
    np.save(file, array)
    return Case(f"{name}.npy", frame(array, file.getvalue(), ""))


def cases() -> Iterator[Case]:
    """All of them."""
    random = Random(3)

    def walk(count: int, step: int) -> NDArray[np.float64]:
        return np.array(list(accumulate(random.randint(-step, step) for _ in range(count))), float)

    def noise(count: int) -> NDArray[np.float64]:
        return np.array([random.gauss(0, 1) for _ in range(count)])

    def spoiled(array: NDArray[Any]) -> NDArray[Any]:
        array.flat[[0, 7, 8, 90]] = [np.nan, np.inf, -np.inf, np.nan]
        array.view(f"u{array.itemsize}").flat[90] += 5
        return array

    for dtype in ("f2", "f4", "f8"):
        yield raw("float-noise", spoiled(noise(100).astype(dtype)))
        yield raw("float-grid", spoiled((walk(300, 3) / 10).astype(dtype).reshape(3, 100)))
        yield npy(f"float-{dtype}", np.array([[1.5, -0.0], [1e-7, 3]], f">{dtype}"))
    for dtype in ("f4", "f8"):
        stepped = walk(1500, 2).astype(dtype) * 0.0137 / 3.3 * 5.1 + 7.7
        stepped[[50, 900]] = np.pi, np.e
        yield raw("float-offset", stepped)
        decimals = (walk(400, 9) / 10).astype(dtype)
        decimals[200] = np.pi
        yield raw("float-corrected", decimals)
        yield raw("float-gains", (walk(600, 9).reshape(-1, 2) / [7247, 311]).astype(dtype))
    yield raw("float-widened", (walk(300, 300) / 100 + 5000).astype("f4").astype("f8"))
    yield raw("float-halves", noise(100).astype("f2").astype("f4"))
    for name, step, start in [("short", 900, 0), ("tall", 900, 10**6), ("long", 10**7, 0)]:
        yield raw(f"float-{name}-signed", (noise(100) * step + start).round() / 1000)
        yield raw(f"float-{name}", (abs(noise(100)) * step + start).round() / 1000)
    table = np.array([walk(300, 50) / 100, noise(300)])
    yield raw("float-columns", table.T.copy())
    yield raw("float-slices", table)

    yield npy("type-bool", np.array([True, False, True]))
    yield npy("type-datetime", np.array(["2026-01-02", "NaT"], "M8[ms]"))
    yield npy("type-timedelta", np.array([3, -4], ">m8[15m]"))
    yield raw("shaped", np.arange(6, dtype="i2").reshape(1, 2, 3))
