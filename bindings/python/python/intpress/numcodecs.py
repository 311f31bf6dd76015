"""intpress as a codec for numcodecs, and so as a compressor for Zarr format 2."""

import dataclasses
from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_ndarray, ndarray_copy
from numpy.typing import ArrayLike

from intpress._codec import Settings, decompress_chunk
from intpress._exact import refuse_masked

__all__ = ["Intpress"]


@dataclasses.dataclass(frozen=True)
class Intpress(Settings, Codec):
    """Encodes an array as an `.ipz`. Plain bytes are taken for uint8.

    >>> import numpy as np
    >>> codec = Intpress(level="best")
    >>> codec.decode(codec.encode(np.array([3, 1, 4], np.int8)))
    array([3, 1, 4], dtype=int8)

    It takes `level`, `code`, `penalty`, `transform`, `chunk_len`, `format_version` and `verify`, as
    `intpress.compress` does, but verifies at the level "default" too. An array of a dtype that it
    refuses decodes to numbers with the same bytes, and so does one of times, which numcodecs hands
    over as integers.
    """

    codec_id = "intpress"

    def encode(self, buf: ArrayLike) -> bytes:
        refuse_masked(buf)
        return self._compress(ensure_ndarray(buf))

    def decode(self, buf: object, out: object = None) -> Any:  # noqa: ANN401 (it is `out`)
        if isinstance(out, np.ma.MaskedArray) and np.count_nonzero(out.mask):
            raise TypeError("the mask of out would hide values: use out.data")
        # Whatever `encode` took has to come back, and only `out` can say how large that was.
        limit = None if out is None else ensure_ndarray(out).nbytes
        return ndarray_copy(decompress_chunk(ensure_ndarray(buf), limit), out)

    def get_config(self) -> dict[str, Any]:
        return {"id": self.codec_id, **self._configuration()}
