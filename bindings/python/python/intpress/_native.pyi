from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

_Bytes: TypeAlias = memoryview | NDArray[np.uint8]
_Layout: TypeAlias = tuple[str, list[int], bool]

__version__: str

class IntpressError(ValueError): ...

def compress(memory: _Bytes, layout: _Layout, settings: dict[str, str]) -> bytes: ...
def layout(data: _Bytes, limit: int | None) -> _Layout: ...
def decompress_into(data: _Bytes, memory: _Bytes, layout: _Layout) -> None: ...
