"""Bad input raises an exception that says why."""

import pickle
from collections.abc import Callable

import numpy as np
import pytest

import intpress

VALUES = np.arange(100, dtype=np.uint32) ** 2
DATA = intpress.compress(VALUES)


@pytest.mark.parametrize("dtype", ["c16", "g", "O", "S4"])
def test_other_dtypes_are_refused(dtype: str) -> None:
    with pytest.raises(TypeError, match="only integers"):
        intpress.compress(np.zeros(3, dtype))


@pytest.mark.parametrize(
    ("options", "kind", "message"),
    [
        ({"speed": "fast"}, TypeError, "speed"),
        ({"level": 3}, TypeError, "level must be a string"),
        ({"verify": "no"}, TypeError, "True, False or None"),
        ({"level": "ultra"}, ValueError, "fast, default or best"),
        ({"code": "golomb:0"}, ValueError, "^code: "),
        ({"penalty": "exp"}, ValueError, "^penalty: "),
        ({"transform": "fourier"}, ValueError, "^transform: "),
        ({"chunk_len": 1023}, ValueError, "1024 to 4194304"),
        ({"format_version": 4}, ValueError, "version 4"),
        ({"row_length": 0}, ValueError, "length of 0"),
        ({"row_length": -1}, ValueError, "^row_length: "),
        ({"code": "gamma", "transform": "stored"}, ValueError, "leaves nothing"),
    ],
)
def test_bad_options_are_refused(options: dict, kind: type[Exception], message: str) -> None:
    for array in [VALUES, VALUES[:0]]:
        with pytest.raises(kind, match=message):
            intpress.compress(array, **options)


def test_every_cut_and_every_flipped_bit_is_found() -> None:
    for length in range(len(DATA)):
        with pytest.raises(intpress.IntpressError):
            intpress.decompress(DATA[:length])
    for bit in range(8 * len(DATA)):
        damaged = bytearray(DATA)
        damaged[bit // 8] ^= 1 << bit % 8
        with pytest.raises(intpress.IntpressError):
            intpress.decompress(damaged)


def test_what_is_not_compressed_data_is_refused() -> None:
    with pytest.raises(intpress.IntpressError, match="not intpress data"):
        intpress.decompress(b"PK\x03\x04 and so on")
    for other in ["text", None, memoryview(DATA)[::2]]:
        with pytest.raises(TypeError):
            intpress.decompress(other)


def test_another_dtype_is_refused() -> None:
    with pytest.raises(intpress.IntpressError, match="the values are u32, not i32"):
        intpress.decompress(DATA, dtype=np.int32)


def test_the_limit_can_be_moved() -> None:
    with pytest.raises(intpress.IntpressError, match="400 bytes, past the limit of 399; pass a"):
        intpress.decompress(DATA, limit=399)
    assert intpress.decompress(DATA, limit=400).size == 100
    assert intpress.decompress(DATA, limit=None).size == 100


def test_version_1_names_two_ways_to_store_floats() -> None:
    floats = VALUES / 4
    with pytest.raises(ValueError, match="use version 2, or give their bits as i64"):
        intpress.compress(floats, format_version=1)
    for array, version in (floats, 2), (floats.view("i8"), 1):
        data = intpress.compress(array, format_version=version)
        assert intpress.decompress(data).tobytes() == floats.tobytes()


def test_the_default_limit_is_4_gib() -> None:
    mebibyte = intpress.compress(np.zeros(1 << 17, np.uint64))
    with pytest.raises(intpress.IntpressError, match=f"past the limit of {4 << 30}"):
        intpress.decompress(mebibyte * 4097)


def test_an_error_can_travel_from_a_worker() -> None:
    error = pickle.loads(pickle.dumps(intpress.IntpressError("why")))
    assert (type(error), str(error)) == (intpress.IntpressError, "why")


def test_an_unknown_kernel_is_an_exception(fresh_python: Callable[..., str]) -> None:
    program = "import intpress\ntry: intpress.compress([1])\nexcept ValueError as why: print(why)"
    assert "INTPRESS_KERNEL" in fresh_python(program, INTPRESS_KERNEL="abacus")
