"""Writes an array that need not fit in memory."""

import atexit
import contextlib
import math
import operator
import os
import threading
import weakref
from collections.abc import Sequence
from types import TracebackType
from typing import IO, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from intpress import _native
from intpress._arrays import element_of, memory_of, settings_of, thread_limit
from intpress._exact import exact_array

# An array that has to be converted is copied so many values at a time.
_BLOCK = 1 << 20


class Writer:
    """Compresses an array into a file, some values at a time, in bounded memory.

    >>> import io, numpy as np, intpress
    >>> file = io.BytesIO()
    >>> with intpress.Writer(file, np.float32, shape=(3, 2)) as writer:
    ...     for row in range(3):
    ...         writer.write(np.float32([row, 0.5]))
    >>> intpress.decompress(file.getvalue())[2]
    array([2. , 0.5], dtype=float32)

    The file is whole only after `close`, and then has the bytes that `compress` gives for the
    array, if it has a shape and there was no `flush`. A writer that is dropped, or is still open at
    exit, closes itself. If an exception leaves the `with` block, the file is left cut, which every
    reader reports.

    Args:
        file: A path, which is replaced, or a binary file object, which is left open.
        dtype: The type of the values.
        shape: The whole array's shape. With None, it is flat and of any length.
        threads: The most threads to use, or None for all cores.
        level, code, penalty, transform, row_length, chunk_len, format_version: As for `compress`.
        verify: As for `compress`, but it is on at the level "default" too.
    """

    # It is None once closed, and if `__init__` has failed.
    _frame: _native.Writer | None = None

    def __init__(
        self,
        file: str | os.PathLike[str] | IO[bytes],
        dtype: DTypeLike,
        shape: int | Sequence[int] | None = None,
        *,
        level: str = "default",
        code: str = "auto",
        penalty: str = "linear",
        transform: str = "auto",
        row_length: int | None = None,
        chunk_len: int | None = None,
        format_version: int | None = None,
        verify: bool | None = None,
        threads: int | None = None,
    ) -> None:
        self.dtype = np.dtype(dtype)
        self.shape = None if shape is None else tuple(map(operator.index, np.ravel(shape)))
        if self.shape and min(self.shape) < 0:
            raise ValueError(f"the shape {self.shape} has a negative length")
        self._threads, self._written = thread_limit(threads), 0
        self._lock, self._opened = threading.Lock(), contextlib.ExitStack()
        layout = element_of(self.dtype), list(self.shape or ()), False
        settings = settings_of(
            {"level": level, "code": code, "penalty": penalty, "transform": transform},
            {"row_length": row_length, "chunk_len": chunk_len, "format_version": format_version},
            verify,
        )
        if isinstance(file, str | os.PathLike):
            # A bad option is to fail before the file is replaced.
            _native.Writer(None, layout, shape is not None, settings)
            # A forked child would write its copy of a buffer too.
            file = self._opened.enter_context(open(file, "wb", buffering=0))  # noqa: SIM115
        elif not hasattr(file, "write"):
            raise TypeError(f"file must be a path or a binary file object, not {type(file)}")
        self._process = os.getpid()
        self._frame = _native.Writer(file, layout, shape is not None, settings)
        _WRITERS.add(self)

    def write(self, array: ArrayLike) -> None:
        """Adds values, in C order: a flat array, one slice of the first axis, or several.

        Raises:
            TypeError: If the writer's dtype cannot hold every value of the array's, or a
                value is masked, null or would be rounded.
            ValueError: If the array does not suit the shape. Nothing of it is then written.
        """
        values = exact_array(array)
        if not _is_lossless(values.dtype, self.dtype):
            raise TypeError(f"{self.dtype} cannot hold every {values.dtype}; convert with astype")
        with self._lock:
            native = self._unclosed()
            if self.shape is not None:
                if values.ndim > 1 and self.shape[1:] not in (values.shape, values.shape[1:]):
                    raise ValueError(f"an array of shape {values.shape} is no part of {self.shape}")
                if self._written + values.size > math.prod(self.shape):
                    raise ValueError(
                        f"{values.size} values after {self._written} overfill {self.shape}"
                    )
            flat = values.reshape(-1) if values.flags.c_contiguous else values.flat
            for start in range(0, values.size, _BLOCK):
                block = flat[start : start + _BLOCK].astype(self.dtype, copy=False)
                native.write(memory_of(block), self._threads)
            self._written += values.size
            native.warn()

    def flush(self) -> None:
        """Passes all values so far to the file. This ends a chunk, which costs some room."""
        with self._lock:
            native = self._unclosed()
            native.flush(self._threads)
            native.warn()

    def close(self) -> None:
        """Completes the file. Closing it again does nothing.

        Raises:
            ValueError: If the values do not fill the shape. They can then be read as a flat array.
        """
        with self._lock, self._opened:
            native, self._frame = self._frame, None
            if native is not None:
                try:
                    native.finish(self._threads)
                finally:
                    native.warn()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is not None and self._frame is not None:
            # What was written is kept, but must not look whole. Only the first error is raised.
            with contextlib.suppress(Exception):
                self.flush()
            self._frame = None
        self.close()

    def __del__(self) -> None:
        # The file is for the process that used it last to finish, and not for its forks.
        if self._frame is not None and self._process == os.getpid():
            self.close()

    def _unclosed(self) -> _native.Writer:
        if self._frame is None:
            raise ValueError("the writer is closed")
        self._process = os.getpid()
        return self._frame


_WRITERS: weakref.WeakSet[Writer] = weakref.WeakSet()


@atexit.register
def _close_writers() -> None:
    """Later, as modules are torn down, files may be closed and nothing can be imported."""
    with contextlib.ExitStack() as stack:
        for writer in _WRITERS:
            stack.callback(writer.__del__)


def _is_lossless(given: np.dtype[np.generic], wanted: np.dtype[np.generic]) -> bool:
    """NumPy also calls it safe to round an int64 to a float64, and to overflow a finer time."""
    if given.kind in "Mm" or wanted.kind in "Mm":
        return np.can_cast(given, wanted, "equiv")
    is_rounded = given.kind in "iu" and wanted.kind == "f" and given.itemsize >= wanted.itemsize
    return np.can_cast(given, wanted, "safe") and not is_rounded
