"""Makes a NumPy array of whatever a user passes, unless that would change a value.

NumPy loses values in two ways. It brings the parts of a list or a table to one dtype, which may
round or overflow them. And it drops a mask, or puts NaN or NaT in the place of a null. So the
result is compared with each part as that converts alone, and each part is asked for its nulls.

No library is imported for this. Their objects are known by their methods.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from intpress._arrays import element_of, is_supported

_MASK = "the mask would be lost: use array.filled(), or array.data"
_NULLS = (
    "NumPy has no null, so the missing values would be lost: replace them first, "
    "with fillna(value) in pandas, or fill_null(value) in Arrow and Polars"
)
_COLUMNS = "compress each column by itself"
_ITEMS = "compress each dtype by itself, or convert with np.array(values, dtype)"

# A list with an integer in it becomes integers or float64, which holds all those up to here.
_LARGEST_EXACT = 2.0**53


def exact_array(source: ArrayLike) -> NDArray[Any]:
    """`np.asarray`, but it raises a `TypeError` where that would lose a value."""
    source = _unwrapped(source)
    try:
        array = np.asanyarray(source)
    except np.ma.MaskError:
        raise TypeError(_MASK) from None
    except OverflowError as error:  # From 2.5 on, NumPy sees some overflows of times itself.
        advice = _COLUMNS if hasattr(source, "columns") else _ITEMS
        raise TypeError(f"the values share no dtype ({error}): {advice}") from None
    refuse_masked(array)
    if not isinstance(source, np.ndarray):
        _check_parts(source, array)
    return np.asarray(array)


def exact_array_or_records(source: ArrayLike) -> NDArray[Any]:
    """`exact_array`, but a table whose columns differ in dtype becomes a structured array."""
    table = _unwrapped(source)
    columns = (_columns(table, None) if len(getattr(table, "shape", ())) == 2 else None) or []
    arrays = {str(name): exact_array(column) for name, column in columns}
    dtypes = {array.dtype for array in arrays.values()}
    if len(dtypes) < 2 or len(arrays) < len(columns) or "" in arrays:
        return exact_array(table)
    for name, array in arrays.items():
        if array.dtype.hasobject:
            raise TypeError(f"the column {name!r} holds objects: leave it out, or encode it")
    fields = [(name, array.dtype, array.shape[1:]) for name, array in arrays.items()]
    records = np.empty(table.shape[0], fields)
    for name, array in arrays.items():
        records[name] = array
    return records


def refuse_masked(array: object) -> None:
    """Raises a `TypeError` if a mask hides some value."""
    # Unlike `np.ma.is_masked`, this takes the mask of records too.
    if np.count_nonzero(np.ma.getmask(array) if isinstance(array, np.ndarray) else False):
        raise TypeError(_MASK)


def _unwrapped(source: Any) -> Any:  # noqa: ANN401
    """What an array of xarray or Dask holds. Its own conversion would hide a mask or a null."""
    if hasattr(type(source), "dims") and hasattr(type(source), "data"):
        source = source.data
    return source.compute() if hasattr(type(source), "__dask_graph__") else source


def _check_parts(source: Any, array: NDArray[Any]) -> None:  # noqa: ANN401
    """Checks the array that has been made of a table, a column or a sequence."""
    if array.ndim == 2 and (columns := _columns(source, array.dtype)) is not None:
        for (name, column), result in zip(columns, array.T):
            own = exact_array(column)
            if not _holds(result, own):
                element_of(own.dtype)  # A column of strings is refused by itself too.
                change = f"the column {name!r} would go from {own.dtype} to {array.dtype}"
                raise TypeError(f"{change}, which does not keep its values: {_COLUMNS}")
    elif _has_nulls(source):
        raise TypeError(_NULLS)
    elif array.ndim > 1 and hasattr(source, "explode") and array.size:
        # Polars makes further axes of a column's structs and arrays.
        if hasattr(source.dtype, "fields"):
            _check_parts(source.struct.unnest(), array)
        else:
            _check_parts(source.explode(), array.reshape(-1, *array.shape[2:]))
    elif array.size and is_supported(array.dtype) and array.ndim and not _is_array(source):
        _check_items(list(source), array)


def _columns(source: Any, dtype: np.dtype[Any] | None) -> list[tuple[object, Any]] | None:  # noqa: ANN401
    """The name and the values of each column, if it is a table."""
    if hasattr(source, "iloc"):  # pandas
        # Taking a wide table apart is slow, and needless if no column has been converted.
        own = set(source.dtypes)
        is_alike = len(own) == 1 if dtype is None else own <= {dtype}
        return [] if is_alike else list(source.items())
    if hasattr(source, "itercolumns"):  # Arrow
        return list(zip(source.column_names, source.itercolumns(), strict=True))
    if hasattr(source, "iter_columns"):  # Polars
        return [(column.name, column) for column in source.iter_columns()]
    return None


def _has_nulls(column: Any) -> bool:  # noqa: ANN401
    """Whether values are missing. A NaN or a NaT that is stored as such is a value."""
    if hasattr(type(column), "is_null"):  # Arrow and Polars
        return bool(np.any(np.asarray(column.is_null())))
    dtype: Any = getattr(column, "dtype", None)
    if not hasattr(dtype, "na_value"):  # All but the extension types of pandas
        return False
    kind = getattr(dtype, "categories", column).dtype.kind
    is_nan = kind in "fMm" and (dtype.na_value != dtype.na_value) is True
    return not is_nan and bool(np.any(column.isna()))


def _is_array(source: Any) -> bool:  # noqa: ANN401
    """Whether NumPy takes it whole, and not item by item."""
    if any(hasattr(source, f"__array{name}__") for name in ("", "_interface", "_struct")):
        return True
    try:
        memoryview(source).release()
    except TypeError:
        return False
    return True


def _check_items(items: list[Any], array: NDArray[Any]) -> None:
    """Checks the array that has been made of a list."""
    kinds = set(map(type, items))
    if kinds <= {list, tuple}:
        inner = list(itertools.chain.from_iterable(items))
        return _check_items(inner, array.reshape(-1, *array.shape[2:]))

    if array.dtype.kind in "biuf" and all(issubclass(k, int | float | np.generic) for k in kinds):
        # Long lists are of plain numbers, and of those only a large integer can be rounded.
        if array.dtype != np.float64 or not any(issubclass(k, int | np.integer) for k in kinds):
            return None
        large = np.flatnonzero(np.isfinite(array) & (abs(array) > _LARGEST_EXACT - 1)).tolist()
        changed = (items[at] for at in large if int(items[at]) != int(array[at]))
    else:
        pairs = zip(items, array, strict=True)
        changed = (item for item, result in pairs if not _holds(result, exact_array(item)))
    for item in changed:
        what = f"{item}" if np.ndim(item) == 0 else f"an array of {np.asarray(item).dtype}"
        raise TypeError(f"the items would become {array.dtype}, which changes {what}: {_ITEMS}")
    return None


def _holds(result: NDArray[Any], own: NDArray[Any]) -> bool:
    """Whether a conversion to another dtype has kept every value."""
    if result.dtype == own.dtype:
        return True
    if result.dtype.hasobject or (own.dtype.kind in "Mm" and result.dtype.kind != own.dtype.kind):
        return False
    # What a float past the largest integer is cast to depends on the CPU.
    is_to_float = own.dtype.kind in "iu" and result.dtype.kind == "f"
    if is_to_float and np.any(result >= np.float64(np.iinfo(own.dtype).max + 1)):
        return False
    with np.errstate(invalid="ignore"):
        return np.array_equal(result.astype(own.dtype), own, equal_nan=own.dtype.kind in "fMm")
