"""The files that are read, as the native half takes them."""

import contextlib
import errno
import io
import os
import selectors
from typing import IO, TypeAlias

File: TypeAlias = str | os.PathLike[str] | IO[bytes]


def opened(file: File, stack: contextlib.ExitStack) -> IO[bytes]:
    """The file as an object. If it had to be opened, the stack will close it."""
    if isinstance(file, str | os.PathLike):
        return stack.enter_context(open(file, "rb", buffering=0))
    if isinstance(file, io.TextIOBase) or not hasattr(file, "read"):
        raise TypeError(f"file must be a path or a binary file object, not {type(file)}")
    return file


class Stream:
    """Gives what a file has as soon as it has any, and no bytes only at its end."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._is_buffered = hasattr(file, "peek") and hasattr(file, "read1")

    def read(self, size: int) -> bytes:
        while (data := self._read_now(size)) is None:
            self._wait()
        return data

    def _read_now(self, size: int) -> bytes | None:
        """None means that a non-blocking file has nothing yet."""
        # Unlike `read`, `read1` does not wait for all. But it gives b"" for "nothing yet" too.
        if self._is_buffered:
            return self._file.read1(size) or self._file.read(1)  # type: ignore[attr-defined]
        return self._file.read(size)

    def _wait(self) -> None:
        with selectors.DefaultSelector() as selector:
            try:
                selector.register(self._file, selectors.EVENT_READ)
            except ValueError:
                why = "the file has no bytes yet, and no descriptor on which to wait for them"
                raise BlockingIOError(errno.EAGAIN, why) from None
            selector.select()


class Cursor:
    """Reads a file that can seek, from a position of its own.

    Forked processes share the position of an open file. So a file of the system's is read without
    that position, and any other is told it before each read.
    """

    def __init__(self, file: IO[bytes], position: int) -> None:
        self._file, self._position = file, position
        is_buffer = type(file) in (io.BufferedReader, io.BufferedRandom)
        # GzipFile and its like have a descriptor too, but that of other bytes.
        is_plain = type(file.raw if is_buffer else file) is io.FileIO  # type: ignore[attr-defined]
        self._has_pread = is_plain and hasattr(os, "pread")
        if self._has_pread:
            file.flush()

    def read(self, size: int) -> bytes:
        if self._has_pread:
            data = os.pread(self._file.fileno(), size, self._position)
        else:
            if self._file.tell() != self._position:
                self._file.seek(self._position, os.SEEK_SET)
            data = Stream(self._file).read(size)
        self._position += len(data)
        return data

    def seek(self, offset: int, whence: int) -> int:
        if whence == os.SEEK_END:
            end = self._file.seek(0, os.SEEK_END)
            # Not every `seek` returns the position.
            offset += end if self._has_pread else self._file.tell()
        self._position = offset + self._position * (whence == os.SEEK_CUR)
        return self._position
