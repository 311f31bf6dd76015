"""Every filter that numcodecs ships, before our codecs, on 1, 2 and 3 axes."""

import math

import numcodecs
import numpy as np
import pytest
import zarr
from zarr.codecs import TransposeCodec
from zarr.codecs import numcodecs as wrapped

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

pytestmark = [
    pytest.mark.filterwarnings("ignore:Numcodecs codecs are not in the Zarr version 3"),
    pytest.mark.parametrize("shape", [(240,), (12, 20), (4, 6, 10)], ids=len),
]

SCALED = {"offset": 1, "scale": 4}

# The array's dtype, and then the class and the configuration of each filter.
OF_ARRAYS = [
    ("i4", ("Delta", {"dtype": "i4"})),
    ("i4", ("Delta", {"dtype": "u4"})),
    ("i4", ("Delta", {"dtype": "i4", "astype": "i2"})),
    ("i2", ("Delta", {"dtype": "i2", "astype": ">i8"})),
    ("f8", ("Delta", {"dtype": "f8"})),
    ("f8", ("FixedScaleOffset", {**SCALED, "dtype": "f8", "astype": "i2"})),
    ("f4", ("FixedScaleOffset", {**SCALED, "dtype": "f4", "astype": ">i4"})),
    ("f8", ("FixedScaleOffset", {**SCALED, "dtype": "f8"})),
    ("i4", ("FixedScaleOffset", {**SCALED, "dtype": "i4"})),
    ("f8", ("Quantize", {"digits": 2, "dtype": "f8"})),
    ("f8", ("Quantize", {"digits": 2, "dtype": "f8", "astype": "f4"})),
    ("f4", ("BitRound", {"keepbits": 10})),
    ("f4", ("BitRound", {"keepbits": 23})),
    ("?", ("PackBits", {})),
    ("i8", ("AsType", {"encode_dtype": "u1", "decode_dtype": "i8"})),
    ("f8", ("AsType", {"encode_dtype": ">i2", "decode_dtype": "f8"})),
    ("i2", ("AsType", {"encode_dtype": "f4", "decode_dtype": "i2"})),
    (
        "f8",
        ("FixedScaleOffset", {**SCALED, "dtype": "f8", "astype": "i4"}),
        ("Delta", {"dtype": "i4", "astype": "i2"}),
    ),
]

# Format 3 takes these only after the serializer.
OF_BYTES = [
    ("i4", (name, {}))
    for name in ["Shuffle", "CRC32", "CRC32C", "Adler32", "Fletcher32", "JenkinsLookup3"]
]

OF_FORMAT_2 = [
    ("U2", ("Categorize", {"labels": [str(label) for label in range(100)], "dtype": "U2"})),
    ("i4", ("Base64", {})),
    ("i4", ("Zlib", {})),
    ("T", ("VLenUTF8", {})),
]


def name_of(case: tuple) -> str:
    return "+".join([case[0], *(name for name, _ in case[1:])])


def values(dtype: str, shape: tuple[int, ...]) -> np.ndarray:
    """Numbers that every filter above keeps exactly."""
    return np.random.default_rng(1).integers(0, 100, shape).astype(dtype)


def assert_comes_back(expected: np.ndarray, **storage: object) -> None:
    store, chunks = {}, (expected.shape[0] // 2 + 1, *expected.shape[1:])
    stored = zarr.create_array(store, data=expected, **{"chunks": chunks, **storage})
    np.testing.assert_array_equal(stored[:], expected)
    np.testing.assert_array_equal(zarr.open_array(store)[1:], expected[1:])


@pytest.mark.parametrize("case", OF_ARRAYS + OF_BYTES + OF_FORMAT_2, ids=name_of)
def test_format_2(case: tuple, shape: tuple[int, ...]) -> None:
    filters = [getattr(numcodecs, name)(**config) for name, config in case[1:]]
    storage = {"zarr_format": 2, "filters": filters, "compressors": Intpress()}
    assert_comes_back(values(case[0], shape), **storage)


@pytest.mark.parametrize("case", OF_ARRAYS, ids=name_of)
@pytest.mark.parametrize("sharded", [False, True])
def test_format_3(case: tuple, shape: tuple[int, ...], sharded: bool) -> None:
    filters = [getattr(wrapped, name)(**config) for name, config in case[1:]]
    storage = {"filters": filters, "serializer": IntpressCodec(), "compressors": None}
    shards = {"chunks": (2, *shape[1:]), "shards": shape} if sharded else {}
    assert_comes_back(values(case[0], shape), **storage, **shards)


@pytest.mark.parametrize("case", OF_BYTES, ids=name_of)
def test_format_3_with_a_codec_after_ours(case: tuple, shape: tuple[int, ...]) -> None:
    dtype, (name, _) = case
    # Shuffle takes only whole elements, and compressed data is of any length.
    after = getattr(wrapped, name)(**({"elementsize": 1} if name == "Shuffle" else {}))
    assert_comes_back(values(dtype, shape), serializer=IntpressCodec(), compressors=after)


@pytest.mark.parametrize("dtype", ["i4", "c16"])
def test_format_3_with_the_axes_transposed(dtype: str, shape: tuple[int, ...]) -> None:
    transpose = TransposeCodec(order=range(len(shape))[::-1])
    assert_comes_back(values(dtype, shape), filters=transpose, serializer=IntpressCodec())


@pytest.mark.parametrize("case", OF_ARRAYS, ids=name_of)
def test_format_3_reads_a_chunk_that_is_just_what_the_filters_gave(
    case: tuple, shape: tuple[int, ...]
) -> None:
    """That is what release 1.0 stored, wherever the filters gave integers."""
    chunk = expected = values(case[0], shape)
    for name, config in case[1:]:
        chunk = getattr(numcodecs, name)(**config).encode(chunk)
    if chunk.dtype.kind == "f":
        chunk = chunk.view(f"i{chunk.itemsize}")
    filters = [getattr(wrapped, name)(**config) for name, config in case[1:]]
    store, storage = {}, {"filters": filters, "serializer": IntpressCodec(), "compressors": None}
    stored = zarr.create_array(store, shape=shape, chunks=shape, dtype=case[0], **storage)
    buffer = zarr.core.buffer.default_buffer_prototype().buffer
    store["c" + "/0" * len(shape)] = buffer.from_bytes(intpress.compress(chunk))
    np.testing.assert_array_equal(stored[:], expected)


@pytest.mark.parametrize("name", ["JSON", "MsgPack", "Pickle", "VLenBytes", "VLenArray"])
def test_what_an_object_codec_gives_comes_back(name: str, shape: tuple[int, ...]) -> None:
    """Zarr cannot reopen most arrays that use these, whatever the compressor."""
    item = {"VLenBytes": bytes, "VLenArray": np.arange}.get(name, int)
    objects = np.frompyfunc(item, 1, 1)(values("i4", shape))
    encoded = getattr(numcodecs, name)(*["i8"] * (name == "VLenArray")).encode(objects)
    assert bytes(Intpress().decode(Intpress().encode(encoded))) == encoded


def test_a_chunk_that_could_not_be_read_is_not_written(shape: tuple[int, ...]) -> None:
    halves = wrapped.Delta(dtype="i2")
    with pytest.raises(ValueError, match=f"made {2 * math.prod(shape)} values"):
        zarr.create_array({}, data=values("i4", shape), filters=halves, serializer=IntpressCodec())
