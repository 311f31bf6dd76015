"""`open`: a file object for the bytes or the text that an `.ipz` was made from."""

import atexit
import builtins
import contextlib
import errno
import io
import operator
import os
import sys
import threading
import weakref
from typing import IO, TYPE_CHECKING, Any, Literal, TypedDict, Unpack, cast, overload

import numpy as np
from numpy.typing import DTypeLike

from intpress import _native
from intpress._arrays import element_of, settings_of, thread_limit
from intpress._files import Stream

if TYPE_CHECKING:
    from typing_extensions import Buffer

_Target = str | bytes | os.PathLike[str] | os.PathLike[bytes] | IO[bytes]

# Bytes go to the native half, and come from it, so many at a time.
_BLOCK = 1 << 18

# By `compresslevel`, as the command has them for -0 to -9.
_LEVELS = ["default", "fastest", "fast", *4 * ["default"], *3 * ["best"]]


class _Options(TypedDict, total=False):
    level: str | None
    dtype: DTypeLike | None
    format_version: int | None
    verify: bool | None
    threads: int | None


@overload
def open(
    file: _Target,
    mode: Literal["r", "rb", "w", "wb", "a", "ab", "x", "xb"] = "rb",
    compresslevel: int | None = None,
    **options: Unpack[_Options],
) -> IO[bytes]: ...
@overload
def open(
    file: _Target,
    mode: Literal["rt", "wt", "at", "xt"],
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[_Options],
) -> IO[str]: ...
@overload
def open(
    file: _Target,
    mode: str,
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    **options: Unpack[_Options],
) -> IO[Any]: ...
def open(
    file: _Target,
    mode: str = "rb",
    compresslevel: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    level: str | None = None,
    dtype: DTypeLike | None = None,
    format_version: int | None = None,
    verify: bool | None = None,
    threads: int | None = None,
) -> IO[Any]:
    """Opens an `.ipz` as `gzip.open` does a `.gz`. It takes any bytes, as the command does.

    >>> import io, intpress
    >>> file = io.BytesIO()
    >>> with intpress.open(file, "wt") as table:
    ...     print("day,level", "2024-01-31,0.25", sep="\\n", file=table)
    >>> intpress.open(io.BytesIO(file.getvalue()), "rt").readlines()
    ['day,level\\n', '2024-01-31,0.25\\n']

    Args:
        file: A path, or a binary file object, which is left open.
        mode: "r", "w", "a" or "x", and then "t" for text, or "b" or nothing for bytes.
        compresslevel: 1 to 9, as the command's -1 to -9. `level` does the same by name.
        encoding, errors, newline: For text, as for the built-in `open`.
        dtype: The type of raw values that are written, which is otherwise guessed.
        level, format_version, verify, threads: As for `Writer`. Reading takes one thread.

    Raises:
        IntpressError: On reading, if the data is foreign, cut or damaged.
    """
    access, is_text = mode[:1], mode[1:] == "t"
    if access not in ("r", "w", "a", "x") or mode[1:] not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if is_text:
        # A bad option is to fail before the file is replaced.
        encoding = io.text_encoding(encoding)
        io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).close()
    else:
        _refuse("text", encoding=encoding, errors=errors, newline=newline)
    limit, compressor = thread_limit(threads), None
    if access == "r":
        _refuse("writing", compresslevel=compresslevel, level=level, dtype=dtype)
        _refuse("writing", format_version=format_version, verify=verify)
    else:
        specs, numbers = {"level": _level(compresslevel, level)}, {"format_version": format_version}
        element = None if dtype is None else element_of(np.dtype(dtype))
        compressor = _native.Compressor(element, settings_of(specs, numbers, verify), limit)

    owned = contextlib.ExitStack()
    if isinstance(file, str | bytes | os.PathLike):
        # A forked child would write its copy of a buffer too.
        file = owned.enter_context(builtins.open(file, access + "b", buffering=0))  # noqa: SIM115
    elif isinstance(file, io.TextIOBase) or not hasattr(file, "write" if compressor else "read"):
        raise TypeError(f"file must be a path or a binary file object, not {type(file)}")
    if compressor is None:
        opened = cast(IO[Any], io.BufferedReader(_RawReader(file, owned), _BLOCK))
    else:
        needs_frame = access != "a" or not _position_of(file)
        opened = cast(IO[Any], _BufferedWriter(file, owned, compressor, needs_frame))
    if is_text:
        file, opened = opened, io.TextIOWrapper(opened, encoding, errors, newline)
    if compressor is not None:
        _WRITERS[opened] = os.getpid(), file
    return opened


def _refuse(purpose: str, **options: object) -> None:
    for name, value in options.items():
        if value is not None:
            raise ValueError(f"{name} is only for {purpose}")


def _level(number: int | None, name: str | None) -> str:
    if number is None:
        return "default" if name is None else name
    if name is not None or operator.index(number) not in range(len(_LEVELS)):
        raise ValueError(f"give compresslevel as 1 to 9, and then no level; not {number}")
    return _LEVELS[number]


def _position_of(file: IO[bytes]) -> int | None:
    """Where a file stands, if it can tell."""
    try:
        return file.tell()
    except (AttributeError, OSError):
        return None


class _RawReader(io.RawIOBase):
    """Seeks as `GzipFile` does: by reading on, or else again from the start."""

    mode = "rb"

    def __init__(self, file: IO[bytes], owned: contextlib.ExitStack) -> None:
        self._file, self._owned, self._start = file, owned, _position_of(file)
        self._native, self._position = _native.Decompressor(Stream(file)), 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def readinto(self, buffer: "Buffer") -> int:
        with memoryview(buffer) as view, view.cast("B") as room:
            data = self._next(len(room))
            room[: len(data)] = data
        return len(data)

    def readall(self) -> bytes:
        return b"".join(iter(lambda: self._next(sys.maxsize), b""))

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            self._skip_to(sys.maxsize)
        elif whence not in (os.SEEK_SET, os.SEEK_CUR):
            raise ValueError(f"invalid whence: {whence}")
        target = max(offset + self._position * (whence != os.SEEK_SET), 0)
        if target < self._position:
            if self._start is None:
                raise io.UnsupportedOperation("the compressed file cannot seek back")
            self._file.seek(self._start)
            self._native, self._position = _native.Decompressor(Stream(self._file)), 0
        self._skip_to(target)
        return self._position

    def close(self) -> None:
        with self._owned:
            # This frees the chunk that it holds.
            self._native = _native.Decompressor(Stream(self._file))
            super().close()

    def _next(self, size: int) -> bytes:
        data = self._native.read(size)
        self._position += len(data)
        return data

    def _skip_to(self, target: int) -> None:
        while self._position < target and self._next(min(target - self._position, _BLOCK)):
            pass


class _BufferedWriter(io.BufferedIOBase):
    """Leaves a whole file after each `flush`, by ending the frame."""

    mode = "wb"

    def __init__(
        self,
        file: IO[bytes],
        owned: contextlib.ExitStack,
        compressor: _native.Compressor,
        needs_frame: bool,
    ) -> None:
        self._file, self._owned, self._native = file, owned, compressor
        self._block, self._position = bytearray(), 0
        # An empty file is no `.ipz`, so closing one that has had no bytes has to write a frame.
        self._needs_frame, self._is_in_frame, self._is_first = needs_frame, False, needs_frame
        self._has_failed, self._process, self._lock = False, os.getpid(), threading.RLock()

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        """Only then does text begin with its byte-order mark, which an appended text must not."""
        return self._is_first

    def tell(self) -> int:
        return self._position

    def write(self, data: "Buffer") -> int:
        if self._process != os.getpid():
            raise OSError("only the process that opened the file can write to it")
        with self._lock, memoryview(data) as view:
            self._check()
            rest = view.cast("B") if view.c_contiguous and view.nbytes else memoryview(bytes(view))
            self._is_in_frame |= bool(rest)
            while len(rest) >= (room := _BLOCK - len(self._block)):
                self._block += rest[:room]
                rest = rest[room:]
                self._pass_on(is_last=False)
            self._block += rest
            self._position += view.nbytes
            return view.nbytes

    def flush(self) -> None:
        if self._process != os.getpid():
            return
        with self._lock:
            self._check()
            if self._is_in_frame:
                self._pass_on(is_last=True)
                if hasattr(self._file, "flush"):
                    self._file.flush()

    def close(self) -> None:
        self._is_in_frame |= self._needs_frame
        with self._owned:
            super().close()

    def _check(self) -> None:
        if self.closed:
            raise ValueError("I/O operation on closed file")
        if self._has_failed:
            raise OSError("the file is cut, since an earlier write failed")

    def _pass_on(self, is_last: bool) -> None:
        # After any exception here, bytes are missing, and nothing must make the file look whole.
        self._has_failed = True
        output = self._native.compress(bytes(self._block), is_last)
        self._block.clear()
        while output:
            count: int | None = self._file.write(output)
            if count is None and isinstance(self._file, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "the compressed file would block")
            output = b"" if count is None else output[count:]
        self._has_failed, self._needs_frame, self._is_in_frame = False, False, not is_last
        self._native.warn()


# With the process that opened each, and the file beneath it. Held here, that file is not closed
# first when the collector finds the writer in a cycle.
_WRITERS: weakref.WeakKeyDictionary[IO[Any], tuple[int, IO[bytes]]] = weakref.WeakKeyDictionary()


@atexit.register
def _flush_writers() -> None:
    """Later, as modules are torn down, the files beneath them may be closed first."""
    with contextlib.ExitStack() as stack:
        for writer, (process, _) in list(_WRITERS.items()):
            # A text wrapper that has been detached raises this.
            with contextlib.suppress(ValueError):
                if process == os.getpid() and not writer.closed:
                    stack.callback(writer.flush)
