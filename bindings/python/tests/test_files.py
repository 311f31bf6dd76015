"""Streaming, slicing, `info` and `out`."""

import gzip
import io
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import intpress
from intpress import _files, _reader

VOLUME = (np.arange(6 * 50 * 40) % 977 / 10).reshape(6, 50, 40)
KEYS = [
    *[np.s_[...], np.s_[2], np.s_[-1, 3], np.s_[5, 49, -40], np.s_[1:4], np.s_[:, 7]],
    *[np.s_[..., 3], np.s_[::2, 1::7, ::3], np.s_[::-1, 40:3:-5], np.s_[3:3], np.s_[1, ..., :2]],
    *[np.s_[: 10**30 : 10**20], np.s_[np.int8(2), 100:], ()],
]


class Metered(io.BytesIO):
    taken = 0

    def read(self, size: int = -1) -> bytes:
        self.taken += size
        return super().read(size)


@pytest.mark.parametrize("dtype", ["f8", ">f4", "M8[s]"])
def test_a_writer_gives_the_bytes_of_compress(tmp_path: Path, dtype: str) -> None:
    array = (10 * VOLUME).astype("i8").astype(dtype)
    with intpress.Writer(tmp_path / "a", dtype, array.shape, chunk_len=1024) as writer:
        writer.write(array[0])
        writer.write(np.asfortranarray(array[1:4]))
        writer.write(array[4:].ravel()[:77])
        writer.write(array[4:].ravel()[77:].astype(array.dtype.newbyteorder()))
    assert (tmp_path / "a").read_bytes() == intpress.compress(array, chunk_len=1024)
    with pytest.raises(ValueError, match="closed"):
        writer.write(array[0])


def test_a_writer_refuses_what_would_be_lost(tmp_path: Path) -> None:
    path = tmp_path / "a"
    path.write_bytes(b"precious")
    for options in {"level": "ultra"}, {"format_version": 1}, {"threads": 0}, {"shape": (-1, 2)}:
        with pytest.raises(ValueError, match=r"level|version 1|threads|negative"):
            intpress.Writer(path, "f8", **options)
    assert path.read_bytes() == b"precious"

    writer = intpress.Writer(path, "f8", (3, 2))
    with pytest.raises(TypeError, match="cannot hold every int64; convert with astype"):
        writer.write([2**53 + 1])
    with pytest.raises(ValueError, match="no part"):
        writer.write(np.ones((2, 3)))
    with pytest.raises(ValueError, match="overfill"):
        writer.write(np.ones(7))
    writer.write(np.int16([1]))
    writer.write(np.int64([2]).astype("f8"))
    with pytest.raises(ValueError, match="has 6 values, but there are 2"):
        writer.close()
    assert intpress.decompress(path.read_bytes()).tolist() == [1, 2]


def test_an_exception_leaves_a_cut_file_with_its_values() -> None:
    file = io.BytesIO()
    with pytest.raises(KeyError), intpress.Writer(file, "i8") as writer:  # noqa: PT012
        writer.write([1, 2])
        raise KeyError
    blocks = intpress.read_blocks(io.BytesIO(file.getvalue()))
    assert next(blocks).tolist() == [1, 2]
    with pytest.raises(intpress.IntpressError, match="truncated"):
        next(blocks)


def test_a_files_own_exception_comes_through() -> None:
    class Full(io.RawIOBase):
        def write(self, _: object) -> int:
            raise OSError(28, "full")

        def read(self, _: int = -1) -> bytes:
            raise KeyError("gone")

    with pytest.raises(OSError, match="28"):
        intpress.Writer(Full(), "u1").close()
    with pytest.raises(KeyError, match="gone"):
        next(intpress.read_blocks(Full()))
    with pytest.raises(TypeError, match="binary file"):
        intpress.Reader(io.StringIO())


def test_flushed_values_cross_a_pipe_at_once() -> None:
    source, sink = os.pipe()
    with open(source, "rb") as source, open(sink, "wb") as sink:
        blocks, writer = intpress.read_blocks(source), intpress.Writer(sink, "f8")
        for values in [0.5], [1.5, 2.5]:
            writer.write(values)
            writer.flush()
            assert next(blocks).tolist() == values
        writer.close()
        sink.close()
        assert list(blocks) == []


@pytest.mark.parametrize(("order", "axis"), [("C", 0), ("F", -1)])
def test_blocks_are_whole_slices(order: str, axis: int) -> None:
    array = VOLUME.astype(">f8", order=order)
    file = gzip.open(io.BytesIO(gzip.compress(intpress.compress(array, chunk_len=1111))))  # noqa: SIM115
    blocks = list(intpress.read_blocks(file))
    assert len(blocks) > 5
    np.testing.assert_array_equal(np.concatenate(blocks, axis), array)


@pytest.mark.parametrize("chunk_len", ["1024", "65536"])
def test_each_frame_has_its_own_shape(command: Callable[..., bytes], chunk_len: str) -> None:
    rows, saved = np.arange(3600).reshape(1200, 3), io.BytesIO()
    batches = [np.asfortranarray(batch) for batch in np.split(rows, [400])]
    batches += [rows.reshape(36, 100), VOLUME.astype(">f4", order="F"), rows.ravel()]
    for batch in batches:
        np.save(saved, batch)
    data = command("--chunk-len", chunk_len, given=saved.getvalue())
    blocks = intpress.read_blocks(io.BytesIO(data))
    for batch in batches:
        axis, own = -1 if np.isfortran(batch) else 0, []
        while sum(block.size for block in own) < batch.size:
            own.append(next(blocks))
        assert {block.dtype for block in own} == {batch.dtype}
        np.testing.assert_array_equal(np.concatenate(own, axis), batch)
    assert list(blocks) == []


def test_a_frame_that_ends_within_a_slice_does_not_shift_the_next() -> None:
    file = io.BytesIO()
    with pytest.raises(ValueError, match="there are 4"), intpress.Writer(file, "i8", (2, 3)) as out:  # noqa: PT012
        out.write([1, 2])
        out.flush()
        out.write([3, 4])
    blocks = intpress.read_blocks(io.BytesIO(file.getvalue() + intpress.compress([[5, 6]])))
    assert [block.tolist() for block in blocks] == [[[1, 2, 3]], [4], [[5, 6]]]


@pytest.mark.parametrize("buffering", [0, -1])
def test_a_non_blocking_pipe_is_waited_for(buffering: int, monkeypatch: pytest.MonkeyPatch) -> None:
    source, sink = os.pipe()
    os.set_blocking(source, False)
    first, second = intpress.compress([1, 2]), intpress.compress([3, 4])
    pieces, wait = [first, second[:5], second[5:]], _files.Stream._wait

    def feed_and_wait(stream: _files.Stream) -> None:
        os.write(sink, pieces.pop(0)) if pieces else os.close(sink)
        wait(stream)

    # Each piece comes only once the reader has found the pipe empty.
    monkeypatch.setattr(_files.Stream, "_wait", feed_and_wait)
    with open(source, "rb", buffering) as file:
        assert [block.tolist() for block in intpress.read_blocks(file)] == [[1, 2], [3, 4]]


def test_a_file_that_has_nothing_yet_and_cannot_be_waited_for_raises() -> None:
    class Idle(io.RawIOBase):
        def read(self, _: int = -1) -> None:
            return None

    with pytest.raises(BlockingIOError, match="no bytes yet"):
        next(intpress.read_blocks(Idle()))


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("span", [1, 300, 1 << 20])
def test_a_reader_slices_as_numpy_does(
    order: str, span: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(_reader, "_SPAN", span)
    array = VOLUME.astype(">f4", order=order)
    reader = intpress.Reader(io.BytesIO(intpress.compress(array, chunk_len=1024)))
    assert (reader.shape, reader.dtype, reader.order, len(reader)) == (array.shape, ">f4", order, 6)
    with ThreadPoolExecutor(3) as pool:
        for key, part in zip(KEYS, pool.map(reader.__getitem__, KEYS), strict=True):
            np.testing.assert_array_equal(part, array[key], strict=True, err_msg=str(key))
    np.testing.assert_array_equal(np.asarray(reader), array)
    for key in 6, (0, -51), (0, 0, 0, 0), [1, 2], None, (..., ...), True, 1.0:
        with pytest.raises(IndexError):
            reader[key]


def test_a_slice_and_info_read_little_of_the_file(image: np.ndarray, tmp_path: Path) -> None:
    data = intpress.compress(image, chunk_len=4096)
    file = Metered(b"head" + data)
    file.seek(4)
    assert intpress.info(file) == intpress.Info(image.dtype, image.shape, "C")
    assert file.tell() == 4
    np.testing.assert_array_equal(intpress.Reader(file)[400:402, 9], image[400:402, 9])
    assert file.taken < len(data) / 20

    (tmp_path / "a").write_bytes(data[:5000] + b"damage" + data[5006:])
    assert intpress.info(str(tmp_path / "a")) == intpress.info(data)
    assert intpress.info(data).nbytes == image.nbytes
    with intpress.Reader(tmp_path / "a") as reader:
        np.testing.assert_array_equal(reader[-1], image[-1])
        with pytest.raises(intpress.IntpressError, match="checksum"):
            reader[:50]
    with pytest.raises(ValueError, match="closed"):
        reader[0]


def test_an_array_without_axes_or_values_can_be_read() -> None:
    assert intpress.Reader(io.BytesIO(intpress.compress(2.5)))[()] == 2.5
    empty = intpress.compress(np.empty((3, 0)))
    assert intpress.Reader(io.BytesIO(empty))[1:].shape == (2, 0)
    assert list(intpress.read_blocks(io.BytesIO(empty))) == []


LARGER_THAN_MEMORY = """
import resource, sys, numpy as np, intpress
row = np.zeros(1 << 20)
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
with intpress.Writer(sys.argv[1], "i8", (64, len(row)), level="fastest", threads=1) as writer:
    for index in range(64):
        writer.write(np.full(len(row), index))
with intpress.Reader(sys.argv[1], threads=1) as array:
    assert array[:, ::100_000].sum() == 11 * sum(range(64))
print((resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) // 1024)
"""


def test_memory_stays_far_below_the_arrays_512_mib(
    fresh_python: Callable[..., str], tmp_path: Path
) -> None:
    assert int(fresh_python(LARGER_THAN_MEMORY, tmp_path / "a")) < 64


def test_out_is_filled_whatever_its_strides() -> None:
    data = intpress.compress(VOLUME)
    outs = np.empty_like(VOLUME), np.empty_like(VOLUME, ">f8", "F"), np.empty((6, 50, 80))[..., ::2]
    for out in outs:
        assert intpress.decompress(data, out=out, limit=0) is out
        np.testing.assert_array_equal(out, VOLUME)
    flat = intpress.compress(VOLUME.ravel())
    np.testing.assert_array_equal(intpress.decompress(flat, out=np.empty_like(VOLUME)), VOLUME)
    np.testing.assert_array_equal(intpress.decompress(data, out=np.empty(12_000)), VOLUME.ravel())


def test_an_out_that_does_not_suit_is_refused() -> None:
    data = intpress.compress(VOLUME)
    for out, words in (np.empty((50, 6, 40)), "shape"), (np.empty(12_000, "f4"), "not f32"):
        with pytest.raises(intpress.IntpressError, match=words):
            intpress.decompress(data, out=out)
    with pytest.raises(ValueError, match="read-only"):
        intpress.decompress(data, out=np.frombuffer(VOLUME.tobytes()))
    with pytest.raises(ValueError, match="dtype"):
        intpress.decompress(data, out=np.empty_like(VOLUME), dtype=">f8")
    shared = np.zeros(VOLUME.nbytes, np.uint8)
    shared[: len(data)] = np.frombuffer(data, np.uint8)
    back = intpress.decompress(shared[: len(data)], out=shared.view("f8"))
    np.testing.assert_array_equal(back, VOLUME.ravel())


ONE_THREAD = """
import os, numpy as np, intpress
array, count = np.arange(1 << 20), lambda: len(os.listdir("/proc/self/task"))
before = count()
intpress.decompress(intpress.compress(array, threads=1), threads=1)
intpress.release_scratch()
alone = count()
intpress.compress(array)
print(alone - before, count() > alone)
"""


@pytest.mark.skipif(not os.path.exists("/proc/self/task"), reason="it counts threads there")
def test_one_thread_starts_no_pool(fresh_python: Callable[..., str]) -> None:
    assert fresh_python(ONE_THREAD, RAYON_NUM_THREADS="2") == "0 True\n"
