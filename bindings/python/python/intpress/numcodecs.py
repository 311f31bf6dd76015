"""intpress as a codec for numcodecs, and so as a compressor for Zarr format 2."""

import dataclasses
from typing import Any

from numcodecs.abc import Codec
from numcodecs.compat import ensure_ndarray, ndarray_copy
from numpy.typing import ArrayLike

import intpress
from intpress._codec import Settings

__all__ = ["Intpress"]


@dataclasses.dataclass(frozen=True)
class Intpress(Settings, Codec):
    """Encodes an array as an `.ipz`. Plain bytes are taken for uint8.

    >>> import numpy as np
    >>> codec = Intpress(level="best")
    >>> codec.decode(codec.encode(np.array([3, 1, 4], np.int8)))
    array([3, 1, 4], dtype=int8)

    It takes `level`, `code`, `penalty`, `transform`, `chunk_len` and `format_version`, as
    `intpress.compress` does. An array of a dtype that it refuses decodes to numbers with the same
    bytes, and so does one of times, which numcodecs hands over as integers.
    """

    codec_id = "intpress"

    def encode(self, buf: ArrayLike) -> bytes:
        return self._compress(ensure_ndarray(buf))

    def decode(self, buf: object, out: object = None) -> Any:  # noqa: ANN401 (it is `out`)
        # Whatever `encode` took has to come back, and only `out` can say how large that was.
        limit = None if out is None else ensure_ndarray(out).nbytes
        return ndarray_copy(intpress.decompress(ensure_ndarray(buf), limit=limit), out)

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, **self._configuration()}
