"""intpress as a serializer for Zarr format 3."""

import asyncio
import dataclasses
import math
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from zarr.abc.codec import ArrayBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer, NDBuffer
from zarr.core.common import JSON, parse_named_configuration

import intpress
from intpress._codec import Settings, check_dtype, decompress_chunk, word_of

__all__ = ["IntpressCodec"]

_NAME = "intpress"


@dataclasses.dataclass(frozen=True)
class IntpressCodec(Settings, ArrayBytesCodec):
    """Stores each chunk of an array as an `.ipz`.

    >>> import zarr
    >>> array = zarr.create_array(
    ...     {}, shape=(100, 100), dtype="uint16", serializer=IntpressCodec(), compressors=None
    ... )

    It takes `level`, `code`, `penalty`, `transform`, `chunk_len`, `format_version` and `verify`, as
    `intpress.compress` does, but verifies at the level "default" too. A dtype that it refuses is
    stored as the numbers that hold its bits.
    """

    is_fixed_size = False

    @classmethod
    def from_dict(cls, data: dict[str, JSON]) -> Self:
        configuration: Any
        _, configuration = parse_named_configuration(data, _NAME, require_configuration=False)
        return cls(**(configuration or {}))

    def to_dict(self) -> dict[str, JSON]:
        return {"name": _NAME, "configuration": self._configuration()}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("the size of a compressed chunk depends on its values")

    def evolve_from_array_spec(self, array_spec: ArraySpec) -> Self:
        # Unlike `validate`, this is called for the codecs within a shard too.
        check_dtype(array_spec.dtype.to_native_dtype())
        return self

    def _encode_sync(self, chunk: NDBuffer, spec: ArraySpec) -> Buffer:
        array, dtype = chunk.as_numpy_array(), spec.dtype.to_native_dtype()
        if array.size != math.prod(spec.shape):
            raise ValueError(
                f"a filter made {array.size} values of a chunk of shape "
                f"{spec.shape}, and so the chunk could not be read back"
            )
        array = array.astype(_as_stored(array.dtype), copy=False)
        word = word_of(array.dtype)
        words = array.itemsize // word.itemsize
        if words > 1 and (array.itemsize != dtype.itemsize or not _alike(word, dtype)):
            raise TypeError(f"a filter made {array.dtype} of a chunk that it says is of {dtype}")
        is_row = words > 1 and not self._keeps_records(array.dtype)
        if is_row or array.shape != spec.shape or not _alike(word, dtype):
            array = array.ravel()
        return spec.prototype.buffer.from_bytes(self._compress(array))

    def _decode_sync(self, data: Buffer, spec: ArraySpec) -> NDBuffer:
        array = decompress_chunk(data.as_numpy_array(), _most_bytes(spec))
        return spec.prototype.nd_buffer.from_numpy_array(_as_chunk(array, spec))

    async def _encode_single(self, chunk: NDBuffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, spec)

    async def _decode_single(self, data: Buffer, spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, data, spec)


def _most_bytes(spec: ArraySpec) -> int:
    """The size of a chunk, if a filter has made each value as wide as the widest integer."""
    return math.prod(spec.shape) * max(spec.dtype.to_native_dtype().itemsize, 8)


def _as_stored(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """Records are stored little-endian: neither their bytes nor Zarr's metadata keep an order."""
    return dtype.newbyteorder("<") if dtype.names else dtype


def _alike(word: np.dtype[Any], dtype: np.dtype[Any]) -> bool:
    """Whether `dtype` is stored in such words, in either byte order."""
    return word.newbyteorder("=") == word_of(dtype).newbyteorder("=")


def _as_chunk(array: NDArray[Any], spec: ArraySpec) -> NDArray[Any]:
    """The chunk that the stored numbers stand for.

    Filters such as Delta hand over a flat array, and not always of the dtype that the spec says.
    They read the bytes that they get back as they wrote them, so dtype and byte order are kept.
    """
    dtype, count = spec.dtype.to_native_dtype(), math.prod(spec.shape)
    if array.dtype.names:
        if array.itemsize != dtype.itemsize or array.shape not in [spec.shape, (count,)]:
            found, wanted = f"{array.shape} of {array.dtype}", f"{spec.shape} of {dtype}"
            raise intpress.IntpressError(f"the chunk is {found}, not {wanted}")
        return array.view(_as_stored(dtype)).astype(dtype, copy=False).reshape(spec.shape)
    words = dtype.itemsize // word_of(dtype).itemsize
    expected = spec.shape if words == 1 else (count, words)
    if _alike(word_of(array.dtype), dtype) and array.shape in [expected, (count * words,)]:
        if word_of(array.dtype) != word_of(dtype):
            dtype = dtype.newbyteorder()
        return array.view(_as_stored(dtype)).astype(dtype, copy=False).reshape(spec.shape)
    if array.shape == (count,) or (array.shape == spec.shape and dtype.kind not in "iu"):
        return array.reshape(spec.shape)
    if array.shape == spec.shape:
        names = [f"{each.kind}{8 * each.itemsize}" for each in (array.dtype, dtype)]
        raise intpress.IntpressError(f"the values are {names[0]}, not {names[1]}")
    raise intpress.IntpressError(f"the chunk has shape {array.shape}, not {spec.shape}")
