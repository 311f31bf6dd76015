"""Floats, truth values and times."""

import io
from collections.abc import Callable

import numpy as np
import pytest
import zarr

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

DTYPES = ["f2", ">f2", "f4", ">f4", "f8", ">f8", "?", "M8[ns]", ">M8[D]", "m8[15m]", "m8"]
CODECS = {2: (Intpress, "compressors", "0"), 3: (IntpressCodec, "serializer", "c/0")}


def store_of(array: np.ndarray, zarr_format: int, **options: object) -> tuple[dict, str]:
    """A store of one chunk, and that chunk's key."""
    (kind, argument, key), store = CODECS[zarr_format], {}
    storage = {"compressors": None, argument: kind(**options), "zarr_format": zarr_format}
    zarr.create_array(store, data=array, chunks=array.shape, **storage)
    return store, key


@pytest.fixture
def prices() -> np.ndarray:
    return np.random.default_rng(1).integers(-3, 4, 5000).cumsum() / 100


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("order", "CF")
def test_every_bit_comes_back_as_the_command_has_it(
    dtype: str, order: str, command: Callable[..., bytes]
) -> None:
    memory = np.random.default_rng(1).bytes(600 * np.dtype(dtype).itemsize)
    array = np.frombuffer(memory, dtype).reshape(20, 30, order=order)
    data, file = intpress.compress(array), io.BytesIO()
    back = intpress.decompress(data)
    assert (back.dtype, back.shape, back.tobytes(order)) == (array.dtype, array.shape, memory)
    np.save(file, array)
    assert command("compress", given=file.getvalue()) == data
    assert command("decompress", given=data) == file.getvalue()


def test_decimals_take_what_their_digits_do(prices: np.ndarray) -> None:
    cents = len(intpress.compress(np.rint(100 * prices).astype(np.int16)))
    for array in prices, prices.astype("f4"), prices.astype("f4").astype("f8"):
        assert len(intpress.compress(array)) <= cents + 32


def test_times_and_truth_values_may_be_read_as_integers_and_floats_may_not() -> None:
    days = intpress.compress(np.array(["1970-01-03"], "M8[D]"))
    assert intpress.decompress(days, dtype="i8").tolist() == [2]
    assert intpress.decompress(intpress.compress([True]), dtype="u1").tolist() == [1]
    for data, dtype in (days, "M8[s]"), (intpress.compress([1.5]), "i8"):
        with pytest.raises(intpress.IntpressError, match="the values are"):
            intpress.decompress(data, dtype=dtype)


def test_version_1_refuses_floats() -> None:
    with pytest.raises(ValueError, match="has only integers"):
        intpress.compress([1.5], format_version=1)


@pytest.mark.parametrize("zarr_format", CODECS)
@pytest.mark.parametrize(("version", "stored"), [(None, "f8"), (1, "i8")])
def test_a_codec_stores_floats_as_its_version_can(
    prices: np.ndarray, zarr_format: int, version: int | None, stored: str
) -> None:
    store, key = store_of(prices, zarr_format, format_version=version)
    assert store[key].to_bytes() == intpress.compress(prices.view(stored), format_version=version)
    np.testing.assert_array_equal(zarr.open_array(store)[:], prices, strict=True)


@pytest.mark.parametrize("zarr_format", CODECS)
@pytest.mark.parametrize("dtype", ["f2", "f8", "?", "M8[s]"])
def test_a_chunk_of_bits_as_integers_opens_under_any_configuration(
    zarr_format: int, dtype: str
) -> None:
    array = np.arange(1, 9).astype(dtype)
    store, key = store_of(array, zarr_format)
    bits = intpress.compress(array.view(f"i{array.itemsize}"), format_version=1)
    store[key] = type(store[key]).from_bytes(bits)
    np.testing.assert_array_equal(zarr.open_array(store)[:], array, strict=True)
