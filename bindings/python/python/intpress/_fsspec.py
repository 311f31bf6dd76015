"""The compression "intpress" of fsspec, for `.ipz`. Importing this registers it."""

import copyreg
from collections.abc import Callable
from typing import Any

from fsspec.compression import register_compression
from fsspec.core import OpenFile

from intpress import _open

_NAME = "intpress"


def _reduce(file: OpenFile) -> tuple[Any, ...]:
    """Makes whoever unpickles one of our files import this module first.

    fsspec has no entry point for compressions, and Dask sends such files to workers that have
    imported nothing.
    """
    make, arguments = reduced = file.__reduce__()  # type: ignore[no-untyped-call]
    return (_rebuild, (make, arguments)) if file.compression == _NAME else reduced


def _rebuild(make: Callable[..., OpenFile], arguments: tuple[Any, ...]) -> OpenFile:
    return make(*arguments)


register_compression(_NAME, _open.open, "ipz", force=True)  # type: ignore[no-untyped-call]
copyreg.pickle(OpenFile, _reduce)
