"""Reads parts of an array that need not fit in memory."""

import contextlib
import dataclasses
import math
import operator
import os
import threading
import weakref
from collections.abc import Iterator
from types import EllipsisType
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from intpress import _native
from intpress._arrays import dtype_of, element_of, memory_of, thread_limit
from intpress._files import Cursor, File, Stream, opened
from intpress._records import Records

if TYPE_CHECKING:
    from typing_extensions import Buffer

Index: TypeAlias = SupportsIndex | slice | EllipsisType

# The most values that are decoded for the sake of some among them: four default chunks.
_SPAN = 1 << 20


@dataclasses.dataclass(frozen=True)
class Info:
    """The array that compressed data stands for."""

    dtype: np.dtype[Any]
    shape: tuple[int, ...]
    order: Literal["C", "F"]

    @property
    def ndim(self) -> int:
        """How many axes it has."""
        return len(self.shape)

    @property
    def size(self) -> int:
        """How many values it has."""
        return math.prod(self.shape)

    @property
    def nbytes(self) -> int:
        """The bytes that they take, once decompressed."""
        return self.size * self.dtype.itemsize


def _info_of(layout: tuple[str, list[int], bool], records: Records | None = None) -> Info:
    """The array of a layout, or the records that its bytes hold, if they hold nothing else."""
    element, shape, fortran_order = layout
    if records is not None and [records.end] == shape:
        return Info(records.dtype, records.shape, "F" if records.fortran_order else "C")
    return Info(dtype_of(element), tuple(shape), "F" if fortran_order else "C")


def info(source: "File | Buffer") -> Info:
    """Finds the dtype, shape and order of compressed data, without decoding it.

    >>> import numpy as np, intpress
    >>> intpress.info(intpress.compress(np.zeros((2, 3), np.float32)))
    Info(dtype=dtype('float32'), shape=(2, 3), order='C')

    Args:
        source: Bytes or another buffer, a path, or a binary file object that can seek. Of a file,
            little more than the headers and the index is read, and its position stays.

    Raises:
        IntpressError: If the data is foreign, cut or damaged.
    """
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        data = bytes_of(source)
        return _info_of(_native.layout(data, None), Records.of(_native.records(data)))
    with contextlib.ExitStack() as stack:
        file = opened(source, stack)  # type: ignore[arg-type]
        start = file.tell()
        stack.callback(file.seek, start)
        layout = _native.Ranges(Cursor(file, start)).layout()
        return _info_of(layout, Records.of(_native.records_in(Cursor(file, start))))


def bytes_of(data: object) -> memoryview:
    """Any contiguous buffer, as its bytes."""
    view = memoryview(data)  # type: ignore[arg-type]
    return view.cast("B") if view.nbytes else memoryview(b"")


class Reader:
    """A compressed file as an array that can be sliced. Only the chunks needed are decoded.

    >>> import io, numpy as np, intpress
    >>> file = io.BytesIO(intpress.compress(np.arange(12).reshape(3, 4)))
    >>> with intpress.Reader(file) as array:
    ...     array[1:, -1]
    array([ 7, 11])

    An index may have integers, slices with any step, and `...`. Threads may share a reader, and
    so may forked processes.

    Args:
        file: A path, or a binary file object that can seek. Its data runs from its position to its
            end, and it is left open.
        dtype: The dtype to expect, as for `decompress`.
        threads: The most threads to use, or None for all cores.

    Raises:
        IntpressError: If the file is foreign or cut, or a chunk that is needed is damaged.
    """

    def __init__(
        self, file: File, *, dtype: DTypeLike | None = None, threads: int | None = None
    ) -> None:
        self._threads, self._lock = thread_limit(threads), threading.Lock()
        with contextlib.ExitStack() as stack:
            self._file = opened(file, stack)
            self._start = self._file.tell()
            ranges = _native.Ranges(Cursor(self._file, self._start))
            records = Records.of(_native.records_in(Cursor(self._file, self._start)))
            found = _info_of(ranges.layout(), records)
            self.dtype = found.dtype if dtype is None else np.dtype(dtype)
            if records is not None and found.dtype.names:
                records.check(dtype)
                self._element, self._offset, self._step = "u8", records.offset, self.dtype.itemsize
            else:
                self._element, self._offset, self._step = element_of(self.dtype), 0, 1
            self._opened = stack.pop_all()
        self._ranges: _native.Ranges | None = ranges
        self._is_closed = False
        _READERS.add(self)
        self.shape, self.order, self.ndim, self.size = (
            found.shape,
            found.order,
            found.ndim,
            found.size,
        )

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("an array without axes has no length")
        return self.shape[0]

    def __getitem__(self, key: Index | tuple[Index, ...]) -> Any:  # noqa: ANN401 (array or scalar)
        picks = _picks(key if isinstance(key, tuple) else (key,), self.shape)
        ranges = [range(pick, pick + 1) if isinstance(pick, int) else pick for pick in picks]
        out = np.empty([len(each) for each in ranges], self.dtype, order=self.order)
        if out.size:
            rising = [each[::-1] if each.step < 0 else each for each in ranges]
            if self.order == "F":
                self._fill(out.T, rising[::-1], self.shape[::-1])
            else:
                self._fill(out, rising, self.shape)
        turn = [
            0 if isinstance(pick, int) else slice(None, None, -1 if pick.step < 0 else 1)
            for pick in picks
        ]
        return out[tuple(turn)]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a compressed array has to be copied")
        return np.asarray(self[...], dtype)

    def close(self) -> None:
        """Closes the file, if it was given as a path."""
        with self._lock, self._opened:
            self._ranges, self._is_closed = None, True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _fill(self, out: NDArray[Any], ranges: list[range], shape: tuple[int, ...]) -> None:
        """Fills a C-contiguous array with some rising ranges of the stored one, slowest first."""
        strides = [math.prod(shape[axis + 1 :]) for axis in range(len(shape))]
        first = sum(each[0] * stride for each, stride in zip(ranges, strides, strict=True))
        last = sum(each[-1] * stride for each, stride in zip(ranges, strides, strict=True))
        if last - first + 1 == out.size:
            self._read(first, out)
        elif last - first < _SPAN:
            span = np.empty(last - first + 1, self.dtype)
            self._read(first, span)
            steps = [
                each.step * stride * span.itemsize if len(each) > 1 else 0
                for each, stride in zip(ranges, strides, strict=True)
            ]
            out[...] = np.ndarray(out.shape, self.dtype, memory_of(span), strides=steps)
        else:
            axis = next(axis for axis, each in enumerate(ranges) if len(each) > 1)
            middle = len(ranges[axis]) // 2
            for half in slice(middle), slice(middle, None):
                own = [*ranges[:axis], ranges[axis][half], *ranges[axis + 1 :]]
                self._fill(out[(slice(None),) * axis + (half,)], own, shape)

    def _read(self, start: int, out: NDArray[Any]) -> None:
        with self._lock:
            if self._is_closed:
                raise ValueError("the reader is closed")
            self._ranges = self._ranges or _native.Ranges(Cursor(self._file, self._start))
            first = self._offset + start * self._step
            self._ranges.read_into(self._element, first, memory_of(out), self._threads)


_READERS: weakref.WeakSet[Reader] = weakref.WeakSet()


def _reset_busy_readers() -> None:
    """A forked child lacks the threads that were reading, so their calls never end there."""
    for reader in _READERS:
        if reader._lock.locked():
            reader._lock, reader._ranges = threading.Lock(), None


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_reset_busy_readers)


def _picks(key: tuple[Index, ...], shape: tuple[int, ...]) -> list[int | range]:
    """The position or the range that an index picks on each axis."""
    at = next((at for at, each in enumerate(key) if each is ...), len(key))
    given = key[:at] + key[at + 1 :]
    if len(given) > len(shape):
        raise IndexError(f"{len(given)} indices are too many for the shape {shape}")
    whole = given[:at] + (slice(None),) * (len(shape) - len(given)) + given[at:]
    picks: list[int | range] = []
    for each, length in zip(whole, shape, strict=True):
        if isinstance(each, slice):
            picks.append(range(length)[each])
        elif isinstance(each, bool) or not isinstance(each, int | np.integer):
            raise IndexError(f"only integers, slices and one ... can index a Reader, not {each!r}")
        elif not -length <= operator.index(each) < length:
            raise IndexError(f"the index {each} is out of range for an axis of {length}")
        else:
            picks.append(operator.index(each) % length)
    return picks


def read_blocks(file: File) -> Iterator[NDArray[Any]]:
    """Decodes a file or a pipe front to back, and gives each chunk's values as soon as they come.

    >>> import io, numpy as np, intpress
    >>> file = io.BytesIO(intpress.compress(np.ones((300, 10), int), chunk_len=2000))
    >>> [block.shape for block in intpress.read_blocks(file)]
    [(200, 10), (100, 10)]

    The blocks of an array with a shape are whole slices of its first axis, or in Fortran order of
    its last. Those of any other data are flat. Each frame has its own dtype, shape and order.
    A non-blocking file is waited for.

    Raises:
        IntpressError: If the data is foreign, cut or damaged, once all before that has been given.
    """
    with contextlib.ExitStack() as stack:
        chunks = _native.Chunks(Stream(opened(file, stack)))
        dtype, pending = np.dtype(np.uint8), bytearray()
        for frame, memory in _pieces(chunks):
            if frame is not None:
                # A frame that falls short of its shape may end within a slice.
                if pending:
                    yield _flat(pending, dtype)
                dtype, shape, order = frame.dtype, _block_shape(frame), frame.order
                pending = bytearray()
                slice_bytes = -math.prod(shape) * dtype.itemsize
            if pending:
                pending += memory
            else:
                pending = memory
            if whole := len(pending) - len(pending) % slice_bytes:
                block, pending = np.frombuffer(memoryview(pending)[:whole], dtype), pending[whole:]
                yield block.reshape(shape, order=order)
        if pending:
            yield _flat(pending, dtype)


def _flat(memory: bytearray, dtype: np.dtype[Any]) -> NDArray[Any]:
    """Values, or bytes if the last record is cut."""
    return np.frombuffer(memory, np.uint8 if len(memory) % dtype.itemsize else dtype)


def _pieces(chunks: _native.Chunks) -> Iterator[tuple[Info | None, bytearray]]:
    """The memory of each chunk's values, and the array that begins there if one does."""
    left = None  # How many bytes of records are still to come.
    while (chunk := chunks.next_chunk()) is not None:
        layout, memory = chunk
        frame = None
        if layout is not None:
            frame, left = _info_of(layout), None
            if (records := Records.of(chunks.records())) is not None:
                frame = _info_of(("u8", [records.end], False), records)
                memory, left = memory[records.offset :], frame.nbytes
        if left is not None and left < len(memory):
            yield frame, memory[:left]
            frame, memory, left = _info_of(("u8", [0], False)), memory[left:], None
        elif left is not None:
            left -= len(memory)
        yield frame, memory


def _block_shape(frame: Info) -> tuple[int, ...]:
    """The frame's shape, with -1 for its slowest axis."""
    if not frame.size:
        return (-1,)
    return (*frame.shape[:-1], -1) if frame.order == "F" else (-1, *frame.shape[1:])
