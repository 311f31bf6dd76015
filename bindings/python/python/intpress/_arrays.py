"""NumPy's dtypes and arrays, and Python's options, as the native half takes them."""

import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from intpress import _native
from intpress._records import descr_of, has_fields


def is_supported(dtype: np.dtype[Any]) -> bool:
    """Whether a dtype is one of the format's own."""
    return dtype.kind in "iubMm" or (dtype.kind == "f" and dtype.char != "g")


def element_of(dtype: np.dtype[Any]) -> str:
    """A dtype's name, as the command spells it."""
    if not is_supported(dtype):
        raise TypeError(
            f"intpress takes only integers and floats of up to 64 bits, bool and times, not {dtype}"
        )
    name = f"{dtype.kind}{8 * dtype.itemsize}" if dtype.kind in "iuf" else dtype.name
    return name + "be" * dtype.str.startswith(">")


def dtype_of(element: str) -> np.dtype[Any]:
    """Undoes `element_of`."""
    name = element.removesuffix("be")
    spelling = f"{name[0]}{int(name[1:]) // 8}" if name[1:].isdigit() else name
    return np.dtype(spelling).newbyteorder("=" if name == element else ">")


def memory_of(array: NDArray[Any], fortran_order: bool = False) -> NDArray[np.uint8]:
    """The array's bytes in that order: a view if they lie so, and else a copy."""
    return array.ravel("F" if fortran_order else "C").view(np.uint8)


def settings_of(
    specs: dict[str, str], numbers: dict[str, int | None], verify: bool | None = None
) -> dict[str, str]:
    """The options that are set, as text."""
    for name, value in specs.items():
        if not isinstance(value, str):
            raise TypeError(f"{name} must be a string, not {value!r}")
    if verify is not None:
        if not isinstance(verify, bool | np.bool_):
            raise TypeError(f"verify must be True, False or None, not {verify!r}")
        specs = specs | {"verify": str(verify)}
    given = {name: number for name, number in numbers.items() if number is not None}
    return specs | {name: str(operator.index(number)) for name, number in given.items()}


def compress_array(
    array: NDArray[Any], settings: dict[str, str], threads: int | None, *, for_storage: bool
) -> bytes:
    """Compresses in the order of the memory. What is for storage is verified at more levels."""
    fortran_order = array.flags.f_contiguous and not array.flags.c_contiguous
    element, compress = (
        (descr_of(array.dtype), _native.compress_records)
        if has_fields(array.dtype)
        else (element_of(array.dtype), _native.compress)
    )
    layout, memory = (element, list(array.shape), fortran_order), memory_of(array, fortran_order)
    return compress(memory, layout, settings, thread_limit(threads), for_storage)


def thread_limit(threads: int | None) -> int:
    """The most threads to use, with 0 for any number."""
    if threads is not None and operator.index(threads) < 1:
        raise ValueError(f"threads must be at least 1, or None, not {threads}")
    return min(operator.index(threads or 0), 2**31)
