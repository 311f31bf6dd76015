"""intpress as a serializer for Zarr format 3."""

import asyncio
import dataclasses
import math
from typing import Any, Self

from zarr.abc.codec import ArrayBytesCodec
from zarr.core.array_spec import ArraySpec
from zarr.core.buffer import Buffer, NDBuffer
from zarr.core.common import JSON, parse_named_configuration

import intpress
from intpress._codec import Settings

__all__ = ["IntpressCodec"]

_NAME = "intpress"


@dataclasses.dataclass(frozen=True)
class IntpressCodec(Settings, ArrayBytesCodec):
    """Stores each chunk of an integer array as an `.ipz`.

    >>> import zarr
    >>> array = zarr.create_array(
    ...     {}, shape=(100, 100), dtype="uint16", serializer=IntpressCodec(), compressors=None
    ... )

    It takes `level`, `code`, `penalty` and `transform`, as `intpress.compress` does. A chunk that
    is not of integers is refused when it is written, as until then a filter may convert it.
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

    def _encode_sync(self, chunk: NDBuffer, spec: ArraySpec) -> Buffer:
        return spec.prototype.buffer.from_bytes(self._compress(chunk.as_numpy_array()))

    def _decode_sync(self, data: Buffer, spec: ArraySpec) -> NDBuffer:
        dtype = spec.dtype.to_native_dtype()
        size = math.prod(spec.shape) * dtype.itemsize
        array = intpress.decompress(data.as_numpy_array(), dtype=dtype, limit=size)
        if array.shape != spec.shape:
            raise intpress.IntpressError(f"the chunk has shape {array.shape}, not {spec.shape}")
        return spec.prototype.nd_buffer.from_numpy_array(array)

    async def _encode_single(self, chunk: NDBuffer, spec: ArraySpec) -> Buffer:
        return await asyncio.to_thread(self._encode_sync, chunk, spec)

    async def _decode_single(self, data: Buffer, spec: ArraySpec) -> NDBuffer:
        return await asyncio.to_thread(self._decode_sync, data, spec)
