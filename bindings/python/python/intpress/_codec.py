"""What the codecs for both Zarr formats share."""

import dataclasses

import numpy as np
from numpy.typing import ArrayLike

import intpress


@dataclasses.dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `intpress.compress`, as they stand in an array's metadata."""

    level: str = "default"
    code: str = "auto"
    penalty: str = "linear"
    transform: str = "auto"

    def __post_init__(self) -> None:
        # Metadata travels, to other machines and from strangers, so it must not name a file.
        if str(self.code).startswith("@"):
            raise ValueError(f"code: a codec cannot use a saved code, such as {self.code!r}")
        # A bad option is to fail here, and not later in some worker.
        self._compress(np.empty(0, np.uint8))

    def _configuration(self) -> dict[str, str]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(Settings)}

    def _compress(self, array: ArrayLike) -> bytes:
        return intpress.compress(
            array, level=self.level, code=self.code, penalty=self.penalty, transform=self.transform
        )
