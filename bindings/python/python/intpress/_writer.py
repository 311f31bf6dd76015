"""Writes an array that need not fit in memory."""

import contextlib
import math
import operator
import os
import threading
from collections.abc import Sequence
from types import TracebackType
from typing import IO, Self

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from intpress import _native
from intpress._arrays import element_of, memory_of, settings_of, thread_limit, unmasked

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
    array, if it has a shape and there was no `flush`. If an exception leaves the `with` block, the
    file is left cut, which every reader reports.

    Args:
        file: A path, which is replaced, or a binary file object, which is left open.
        dtype: The type of the values.
        shape: The whole array's shape. With None, it is flat and of any length.
        threads: The most threads to use, or None for all cores.
        level, code, penalty, transform, row_length, chunk_len, format_version: As for `compress`.
    """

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
        )
        if isinstance(file, str | os.PathLike):
            # A bad option is to fail before the file is replaced.
            _native.Writer(None, layout, shape is not None, settings)
            file = self._opened.enter_context(open(file, "wb"))  # noqa: SIM115 (it outlives this)
        elif not hasattr(file, "write"):
            raise TypeError(f"file must be a path or a binary file object, not {type(file)}")
        self._native: _native.Writer | None
        self._native = _native.Writer(file, layout, shape is not None, settings)

    def write(self, array: ArrayLike) -> None:
        """Adds values, in C order: a flat array, one slice of the first axis, or several.

        Raises:
            TypeError: If the writer's dtype cannot hold every value of the array's.
            ValueError: If the array does not suit the shape. Nothing of it is then written.
        """
        values = unmasked(array)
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

    def flush(self) -> None:
        """Passes all values so far to the file. This ends a chunk, which costs some room."""
        with self._lock:
            self._unclosed().flush(self._threads)

    def close(self) -> None:
        """Completes the file. Closing it again does nothing.

        Raises:
            ValueError: If the values do not fill the shape. They can then be read as a flat array.
        """
        with self._lock, self._opened:
            native, self._native = self._native, None
            if native is not None:
                native.finish(self._threads)

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        if kind is not None and self._native is not None:
            # What was written is kept, but must not look whole. Only the first error is raised.
            with contextlib.suppress(Exception):
                self.flush()
            self._native = None
        self.close()

    def _unclosed(self) -> _native.Writer:
        if self._native is None:
            raise ValueError("the writer is closed")
        return self._native


def _is_lossless(given: np.dtype[np.generic], wanted: np.dtype[np.generic]) -> bool:
    """NumPy also calls it safe to round an int64 to a float64, and to overflow a finer time."""
    if given.kind in "Mm" or wanted.kind in "Mm":
        return np.can_cast(given, wanted, "equiv")
    is_rounded = given.kind in "iu" and wanted.kind == "f" and given.itemsize >= wanted.itemsize
    return np.can_cast(given, wanted, "safe") and not is_rounded
