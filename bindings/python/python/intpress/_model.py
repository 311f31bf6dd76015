"""Models, which code small blocks with tables that are trained once."""

import operator
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from intpress import _native
from intpress._arrays import dtype_of, element_of, memory_of, settings_of
from intpress._exact import exact_array
from intpress._native import IntpressError
from intpress._reader import bytes_of

if TYPE_CHECKING:
    from typing_extensions import Buffer

_Blocks: TypeAlias = ArrayLike | Iterable[ArrayLike]


class Model:
    """Codes small blocks of values with no header, by tables that were fitted to samples.

    A block holds neither its count, nor a checksum, nor the name of its model. Damaged bytes, or
    the wrong model, may give wrong values and no error. Threads can share a model, and it can be
    pickled.

    `train` and `encode_many` take blocks in any of these ways:

    - as the rows of a 2-D array;
    - as a list, or any other iterable, of 1-D arrays;
    - end to end in a 1-D array, with `counts`: the length of each, or one length for all but the
      last.

    Nothing is converted: every block must have the model's dtype.

    >>> times = 1_700_000_000 + 60 * np.arange(1000)
    >>> model = Model.train(times, counts=100)
    >>> data, offsets = model.encode_many(times, counts=100)
    >>> model.decode(data[offsets[3] : offsets[4]], 100)[:2]
    array([1700018000, 1700018060])
    """

    def __init__(self, saved: "Buffer | NDArray[np.uint8]") -> None:
        """The same as `from_bytes`."""
        self._native = _native.Model(bytes_of(saved))
        self._dtype = dtype_of(self._native.element())

    @classmethod
    def train(
        cls,
        blocks: _Blocks,
        *,
        counts: ArrayLike | None = None,
        dtype: DTypeLike | None = None,
        level: str = "default",
        penalty: str = "linear",
        transform: str = "auto",
        row_length: int | None = None,
    ) -> Self:
        """Fits a model to blocks that are like those to come. It takes all other values too.

        Args:
            blocks: Integers or floats of up to 64 bits, in the machine's byte order.
            counts: How a 1-D array is cut into blocks.
            dtype: The dtype to expect. It is needed only if there are no blocks.
            level: "fastest", "fast", "default" or "best".
            penalty: What the codes are to minimise, such as "exp:1.1".
            transform: Transforms to force, such as "none" or "delta:2+divisor".
            row_length: The number of interleaved channels, up to 128.

        Raises:
            TypeError: If the blocks are of another dtype, or of several.
            ValueError: If an option cannot be obeyed, or the counts do not fit the values.
        """
        specs = {"level": level, "penalty": penalty, "transform": transform}
        settings = settings_of(specs, {"row_length": row_length})
        values, lengths = _joined(blocks, counts, None if dtype is None else np.dtype(dtype))
        element = element_of(values.dtype)
        if values.dtype.kind not in "iuf" or not values.dtype.isnative:
            raise TypeError(
                f"a model takes integers or floats in the machine's byte order, not {values.dtype}:"
                " use astype() or view()"
            )
        return cls(_native.Model.train(element, memory_of(values), lengths, settings).to_bytes())

    @classmethod
    def from_bytes(cls, saved: "Buffer | NDArray[np.uint8]") -> Self:
        """Reads what `to_bytes` gave, in any language. Damage raises an `IntpressError`."""
        return cls(saved)

    def to_bytes(self) -> bytes:
        """The model, with a version and a checksum. Every later release reads it."""
        return self._native.to_bytes()

    @property
    def dtype(self) -> np.dtype[Any]:
        """The dtype of the values."""
        return self._dtype

    def describe(self) -> str:
        """The transforms and the codebooks, for people to read."""
        return self._native.describe()

    def encode(self, block: ArrayLike) -> bytes:
        """Encodes one 1-D array. That takes at most one byte more than the array does."""
        return self.encode_many([block])[0]

    def encode_many(
        self, blocks: _Blocks, *, counts: ArrayLike | None = None
    ) -> tuple[bytes, NDArray[np.int64]]:
        """Encodes blocks end to end. Block `i` is `data[offsets[i] : offsets[i + 1]]`."""
        values, lengths = _joined(blocks, counts, self._dtype)
        offsets = np.zeros(len(lengths) + 1, np.int64)
        return self._native.encode(memory_of(values), lengths, offsets[1:]), offsets

    def decode(self, data: "Buffer | NDArray[np.uint8]", count: int) -> NDArray[Any]:
        """Decodes one block of `count` values, which must take all of `data`."""
        return self.decode_many(data, [operator.index(count)])

    def decode_many(
        self,
        data: "Buffer | NDArray[np.uint8]",
        counts: ArrayLike,
        *,
        starts: ArrayLike | None = None,
    ) -> NDArray[Any]:
        """Decodes blocks into one 1-D array, end to end.

        Args:
            data: Bytes, or any other contiguous buffer.
            counts: The number of values in each block.
            starts: Where each block begins, to pick some in any order. Without it, the blocks lie
                end to end and take all of `data`.

        Raises:
            IntpressError: If a block is cut short or breaks the format, or bytes are left over.
                Most damage goes unnoticed.
        """
        packed, lengths = bytes_of(data), _whole_numbers("counts", counts)
        places = None if starts is None else _whole_numbers("starts", starts)
        if places is not None and len(places) != len(lengths):
            raise ValueError(f"there are {len(lengths)} counts, but {len(places)} starts")
        values = np.empty(int(lengths.sum()), self._dtype)
        end = self._native.decode(packed, lengths, places, memory_of(values))
        if places is None and end != packed.nbytes:
            raise IntpressError(
                f"the blocks end at byte {end} of {packed.nbytes}: they are damaged or had "
                "another model or count; if other bytes follow them, pass starts to decode_many"
            )
        return values

    def __reduce__(self) -> tuple[type[Self], tuple[bytes]]:
        return type(self), (self.to_bytes(),)

    def __repr__(self) -> str:
        return f"<intpress.Model of {self._dtype}>"


def _whole_numbers(name: str, numbers: ArrayLike) -> NDArray[np.uint64]:
    array = exact_array(numbers)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise TypeError(f"{name} must be a sequence of integers, with one for each block")
    if np.any(array < 0):
        raise ValueError(f"{name} cannot be negative")
    return array.astype(np.uint64)


def _joined(
    blocks: _Blocks, counts: ArrayLike | None, dtype: np.dtype[Any] | None
) -> tuple[NDArray[Any], NDArray[np.uint64]]:
    """The blocks' values end to end, and the length of each block."""
    if counts is not None:
        values = _checked(blocks, 1, dtype)
        if np.ndim(counts) == 0:
            length = int(_whole_numbers("counts", np.reshape(counts, 1))[0])
            if length == 0:
                raise ValueError("one count for all blocks must be at least 1")
            whole, rest = divmod(len(values), length)
            counts = [length] * whole + [rest] * (rest > 0)
        return values, _whole_numbers("counts", counts)
    if hasattr(blocks, "__array__") or not isinstance(blocks, Iterable):
        rows = _checked(blocks, 2, dtype)
        return rows, np.full(len(rows), rows.shape[1], np.uint64)

    arrays = []
    for block in blocks:
        arrays.append(_checked(block, 1, dtype))
        dtype = arrays[-1].dtype
    if dtype is None:
        raise ValueError("there are no blocks to tell the dtype: pass dtype")
    values = np.concatenate([np.empty(0, dtype), *arrays], dtype=dtype)
    return values, np.array([len(array) for array in arrays], np.uint64)


def _checked(source: Any, ndim: int, dtype: np.dtype[Any] | None) -> NDArray[Any]:  # noqa: ANN401
    array = exact_array(source)
    if array.ndim != ndim:
        raise ValueError(
            "blocks are 1-D arrays, the rows of a 2-D array, or one 1-D array with counts; "
            f"this has the shape {array.shape}"
        )
    if dtype is not None and array.dtype != dtype:
        raise TypeError(
            f"the model is for {dtype}, but a block is of {array.dtype}: nothing is converted, "
            "so use np.array(block, dtype) if that keeps its values"
        )
    return array
