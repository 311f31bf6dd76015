"""Structured arrays and tables are coded field by field."""

import io
from collections.abc import Callable

import numpy as np
import pandas as pd
import pytest
import zarr

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec


@pytest.fixture(scope="module")
def log() -> np.ndarray:
    rng = np.random.default_rng(1)
    log = np.zeros(60_000, [("time", "<i8"), ("id", "u1"), ("count", "<i4"), ("volts", "<f8")])
    for name, step in [("time", 1000), ("id", 1), ("count", 0), ("volts", 0)]:
        log[name] = np.cumsum(rng.integers(step - 5, step + 6, len(log)))
    log["volts"] /= 1000
    return log


def npy(array: np.ndarray) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


@pytest.mark.filterwarnings("ignore:The data type")
def test_records_take_what_their_fields_do_alone(log: np.ndarray) -> None:
    most = 1.03 * sum(len(intpress.compress(log[name])) for name in log.dtype.names)
    for source in log, pd.DataFrame(log):
        data = intpress.compress(source)
        np.testing.assert_array_equal(intpress.decompress(data), log, strict=True)
        assert len(data) < most
    for storage in (
        {"serializer": IntpressCodec(), "compressors": None},
        {"compressors": Intpress(), "zarr_format": 2},
    ):
        store = {}
        zarr.create_array(store, data=log, chunks=log.shape, **storage)
        np.testing.assert_array_equal(zarr.open_array(store)[:], log, strict=True)
        assert len(store.get("c/0") or store["0"]) < most


def test_the_frame_is_the_commands(log: np.ndarray, command: Callable[..., bytes]) -> None:
    assert intpress.compress(log) == command("compress", given=npy(log))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("shape", [(), (0,), (7,), (40, 60)])
@pytest.mark.parametrize(
    "dtype",
    [
        ">i2,?,M8[s],S3,>U2,c8,f2,V5",
        np.dtype("u1,f8,i2", align=True),
        [("it's \\ \u0394", "i4", (2, 3)), ("point", [("x", "f4"), ("y", ">u8")], (2,))],
    ],
    ids=["kinds", "padded", "nested"],
)
def test_every_reader_gives_the_records(dtype: object, shape: tuple, order: str) -> None:
    dtype = np.dtype(dtype)
    memory = np.random.default_rng(2).integers(0, 2, int(np.prod(shape)) * dtype.itemsize, np.uint8)
    memory[np.arange(len(memory)) % dtype.itemsize % 4 != 3] = 0
    array = memory.view(dtype).reshape(shape, order=order)
    data = intpress.compress(array, chunk_len=1024)
    back = intpress.decompress(data, limit=array.nbytes)
    assert (back.dtype, back.shape, back.tobytes("A")) == (dtype, shape, array.tobytes("A"))
    for source in data, io.BytesIO(data):
        assert (intpress.info(source).dtype, intpress.info(source).shape) == (dtype, shape)
    np.testing.assert_array_equal(intpress.decompress(data, out=np.empty_like(array)), array)
    assert sum(block.size for block in intpress.read_blocks(io.BytesIO(data))) == array.size
    if array.size > 1:
        np.testing.assert_array_equal(intpress.Reader(io.BytesIO(data))[3::2], array[3::2])


def test_blocks_end_with_the_records(log: np.ndarray, command: Callable[..., bytes]) -> None:
    data = command("compress", "--chunk-len", "25000", given=npy(log) + b"tail")
    *blocks, tail = intpress.read_blocks(io.BytesIO(data))
    np.testing.assert_array_equal(np.concatenate(blocks), log, strict=True)
    assert (len(blocks), tail.tobytes()) == (3, b"tail")
    assert intpress.decompress(data).tobytes() == npy(log) + b"tail"


def test_refusals_say_why(log: np.ndarray) -> None:
    data = intpress.compress(log)
    with pytest.raises(intpress.IntpressError, match="past the limit"):
        intpress.decompress(data, limit=log.nbytes - 1)
    with pytest.raises(intpress.IntpressError, match="not int64"):
        intpress.decompress(data, dtype="i8")
    with pytest.raises(ValueError, match="version 3"):
        intpress.compress(log, format_version=2)
    with pytest.raises(TypeError, match="column 'name'"):
        intpress.compress(pd.DataFrame({"n": [1], "name": ["a"]}))
    assert intpress.decompress(Intpress(format_version=2).encode(log)).shape == (len(log), 21)
