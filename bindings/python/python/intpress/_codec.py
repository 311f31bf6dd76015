"""What the codecs for both Zarr formats share."""

import dataclasses
import operator
from typing import Any

import numpy as np
from numpy.typing import NDArray

import intpress
from intpress._arrays import compress_array, is_supported, settings_of
from intpress._exact import exact_array
from intpress._records import has_fields


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `intpress.compress`, as they stand in an array's metadata."""

    level: str = "default"
    code: str = "auto"
    penalty: str = "linear"
    transform: str = "auto"
    chunk_len: int | None = None
    format_version: int | None = None
    verify: bool | None = None

    def __post_init__(self) -> None:
        # Metadata travels, to other machines and from strangers, so it must not name a file.
        if str(self.code).startswith("@"):
            raise ValueError(f"code: a codec cannot use a saved code, such as {self.code!r}")
        # A bad option is to fail here, and not later in some worker.
        self._compress(np.empty(0, np.uint8))

    def _configuration(self) -> dict[str, Any]:
        """The options as JSON. Those that are unset are left out, as older releases refuse them."""
        numbers = {name: operator.index(n) for name, n in self._numbers().items() if n is not None}
        switches = {} if self.verify is None else {"verify": bool(self.verify)}
        return self._specs() | numbers | switches

    def _specs(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in ("level", "code", "penalty", "transform")}

    def _numbers(self) -> dict[str, int | None]:
        return {"chunk_len": self.chunk_len, "format_version": self.format_version}

    def _compress(self, array: NDArray[Any]) -> bytes:
        array = exact_array(array)
        if not self._keeps_records(array.dtype):
            array = _as_numbers(array, only_integers=self.format_version == 1)
        settings = settings_of(self._specs(), self._numbers(), self.verify)
        return compress_array(array, settings, None, for_storage=True)

    def _keeps_records(self, dtype: np.dtype[Any]) -> bool:
        return has_fields(dtype) and self.format_version not in (1, 2)


def decompress_chunk(data: NDArray[np.uint8], limit: int | None) -> NDArray[Any]:
    """`intpress.decompress`, without the advice on a limit, which no user of a codec can set."""
    try:
        return intpress.decompress(data, limit=limit)
    except intpress.IntpressError as error:
        fact, _, advice = str(error).partition("; ")
        if "limit" not in advice:
            raise
        raise intpress.IntpressError(f"{fact}, which is all that this chunk can hold") from None


def check_dtype(dtype: np.dtype[Any]) -> None:
    """Refuses a dtype whose items are not all there in the array's memory."""
    if dtype.hasobject or dtype.itemsize == 0:
        raise TypeError(f"an intpress codec takes only dtypes of a fixed size, not {dtype}")


def word_of(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """The integers that hold the bits of a dtype.

    Zarr tells a codec neither which filters come before it nor, in format 2, that an array is being
    created. So a codec cannot refuse a dtype in time, and takes every one of a fixed size instead.
    """
    if dtype.kind in "iu":
        return dtype
    check_dtype(dtype)
    # Signed, because BitRound takes the name of a float for that of the same signed integer.
    size = {"c": dtype.itemsize // 2, "U": 4, "S": 1, "V": 1}.get(dtype.kind, dtype.itemsize)
    return np.dtype(f"i{min(size, 8)}").newbyteorder(dtype.byteorder)


def _as_numbers(array: NDArray[Any], *, only_integers: bool) -> NDArray[Any]:
    """A view of the array in a dtype of the format. An item of several words becomes a row."""
    word = word_of(array.dtype)
    if is_supported(array.dtype) and not only_integers:
        word = array.dtype
    elif array.dtype.char in "FD" and not only_integers:
        word = array.real.dtype
    if word.itemsize == array.itemsize:
        return array.view(word)
    return array.ravel("A").view(word).reshape(-1, array.itemsize // word.itemsize)
