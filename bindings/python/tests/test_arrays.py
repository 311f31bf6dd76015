"""Arrays come back as they were, and the bytes are the command's."""

import io
import mmap
import tomllib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pytest

import intpress

DTYPES = [f"{order}{kind}{size}" for order in "<>" for kind in "ui" for size in [1, 2, 4, 8]]


def misaligned(array: np.ndarray) -> np.ndarray:
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


LAYOUTS: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "c": lambda array: array,
    "fortran": np.asfortranarray,
    "permuted": lambda array: array.transpose(1, 0, 2),
    "stepped": lambda array: array[::2, 1:, ::3],
    "stepped and flat": lambda array: array.ravel()[::2],
    "reversed": lambda array: array.ravel()[::-1],
    "broadcast": lambda array: np.broadcast_to(array[0, 0], (5, array.shape[2])),
    "misaligned": misaligned,
    "no axes": lambda array: array[1, 2, 3, ...],
    "no values": lambda array: array[:, :0],
}


def extremes(dtype: str) -> np.ndarray:
    native = np.dtype(dtype).newbyteorder("=")
    low, high = np.iinfo(native).min, np.iinfo(native).max
    array = np.random.default_rng(2).integers(low, high, (6, 7, 8), native, endpoint=True)
    array[0, 0, :2] = low, high
    return array.astype(dtype)


def npy(array: np.ndarray) -> bytes:
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def assert_same(actual: np.ndarray, expected: np.ndarray) -> None:
    np.testing.assert_array_equal(actual, expected, strict=True)


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("dtype", DTYPES)
def test_any_array_comes_back(dtype: str, layout: str) -> None:
    array = LAYOUTS[layout](extremes(dtype))
    back = intpress.decompress(intpress.compress(array))
    assert_same(back, array)
    assert np.isfortran(back) == np.isfortran(array)
    assert back.flags.writeable


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_bytes_are_the_commands(
    command: Callable[..., bytes], image: np.ndarray, layout: str
) -> None:
    array = LAYOUTS[layout](image.reshape(9, 100, 700).astype(">i4"))
    data = intpress.compress(array)
    assert command("decompress", given=data) == npy(array)
    assert_same(intpress.decompress(command("compress", given=npy(array))), array)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"level": "fastest"}, ["--fastest"]),
        ({"chunk_len": 4096}, ["--chunk-len=4096"]),
        ({"level": "fastest", "format_version": 1}, ["--fastest", "--format-version=1"]),
        ({"level": "fast"}, ["--fast"]),
        ({"level": "best"}, ["--best"]),
        ({"code": "golomb:14"}, ["--code=golomb:14"]),
        ({"penalty": "exp:2"}, ["--penalty=exp:2"]),
        ({"transform": "delta"}, ["--transform=delta"]),
        ({"row_length": 1400}, ["--row-length=1400"]),
    ],
)
def test_options_mean_what_the_commands_do(
    command: Callable[..., bytes], image: np.ndarray, tmp_path: Path, options: dict, flags: list
) -> None:
    np.save(tmp_path / "image.npy", image)
    expected = command("compress", "-c", str(tmp_path / "image.npy"), *flags, given=b"")
    assert intpress.compress(image, **options) == expected


def test_what_numpy_takes_for_an_array_is_one() -> None:
    assert_same(
        intpress.decompress(intpress.compress([[1, 2], [3, 4]])), np.array([[1, 2], [3, 4]])
    )
    assert_same(intpress.decompress(intpress.compress(np.int8(-3))), np.array(-3, np.int8))


def test_raw_input_and_several_frames_are_flat(command: Callable[..., bytes]) -> None:
    raw = command("compress", "--type=u16be", given=b"\x01\x02\x03\x04")
    assert_same(intpress.decompress(raw), np.array([0x102, 0x304], ">u2"))
    frame = intpress.compress(np.eye(2, dtype=np.int8))
    assert_same(intpress.decompress(frame + frame), np.array([1, 0, 0, 1] * 2, np.int8))


def test_text_decodes_into_any_dtype_that_holds_it(command: Callable[..., bytes]) -> None:
    data = command("compress", given=b"a,b\n1,-2\n300,4\n")
    assert_same(intpress.decompress(data), np.array([1, -2, 300, 4], np.int64))
    assert_same(intpress.decompress(data, dtype=">i2"), np.array([1, -2, 300, 4], ">i2"))
    with pytest.raises(intpress.IntpressError, match="300, at position 2, does not fit i8"):
        intpress.decompress(data, dtype=np.int8)

    stated = command("compress", "--type=u64", given=b"1\n18446744073709551615\n")
    assert_same(intpress.decompress(stated), np.array([1, 2**64 - 1], np.uint64))


def test_data_may_lie_in_any_buffer(image: np.ndarray) -> None:
    data = intpress.compress(image)
    with mmap.mmap(-1, len(data)) as mapped:
        mapped.write(data)
        for buffer in [bytearray(data), memoryview(data), np.frombuffer(data, np.int8), mapped]:
            assert_same(intpress.decompress(buffer), image)


def test_the_version_is_the_librarys() -> None:
    manifest = tomllib.loads((Path(__file__).parents[3] / "Cargo.toml").read_text())
    assert intpress.__version__ == manifest["package"]["version"]


def saved(*arrays: np.ndarray) -> bytes:
    file = io.BytesIO()
    for array in arrays:
        np.save(file, array)
    return file.getvalue()


def test_arrays_saved_one_after_another_give_all_their_values(
    command: Callable[..., bytes],
) -> None:
    values = np.arange(1000, dtype="i4")
    data = command("compress", given=saved(*np.split(values, 10)))
    np.testing.assert_array_equal(intpress.decompress(data), values, strict=True)

    for other, message in [("i2", "i16, not i32"), ("f8", "f64, not i32"), ("c8", "kept as bytes")]:
        data = command("compress", given=saved(values, values.astype(other)))
        with pytest.raises(intpress.IntpressError, match=message):
            intpress.decompress(data)
