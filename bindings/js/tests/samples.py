"""`write FOLDER` makes what the tests read. `check FOLDER` reads what they have written."""

import json
import sys
from pathlib import Path

import numcodecs
import numpy as np
import zarr
from zarr.codecs import Crc32cCodec, TransposeCodec

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

SHAPE, CHUNKS = (5, 30, 41), (3, 16, 25)
VALUES = np.random.default_rng(1).integers(-3, 5, SHAPE).cumsum(axis=2) + 40
DTYPES = ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f4", "f8", "bool"]
THREE = {"serializer": IntpressCodec(), "compressors": None}
TWO = {"zarr_format": 2, "compressors": Intpress()}
OLD = THREE | {"serializer": IntpressCodec(format_version=1)}

ARRAYS = {
    **{dtype: (dtype, THREE) for dtype in DTYPES},
    "version-1-float": ("f4", OLD),
    "version-1-bool": ("bool", OLD),
    "big-endian": (">i4", THREE),
    "fortran": ("i8", THREE | {"config": {"order": "F"}}),
    "transposed": ("u2", THREE | {"filters": [TransposeCodec(order=(2, 0, 1))]}),
    "reversed": ("f4", THREE | {"filters": [TransposeCodec(order=(2, 1, 0))]}),
    "checksummed": ("u2", THREE | {"compressors": [Crc32cCodec()]}),
    "sharded": ("i2", THREE | {"shards": (6, 32, 25)}),
    "two": ("f8", TWO),
    "two-big-endian": (">u2", TWO),
    "two-fortran": ("i4", TWO | {"order": "F"}),
    "two-delta": ("i2", TWO | {"filters": [numcodecs.Delta("i2")]}),
    "two-shuffled": ("u4", TWO | {"filters": [numcodecs.Shuffle(4)]}),
}


def values_of(dtype: str) -> np.ndarray:
    kind = np.dtype(dtype).kind
    return (VALUES / 8 if kind == "f" else VALUES % 3 if kind == "b" else VALUES).astype(dtype)


def write(folder: Path) -> None:
    for name, (dtype, options) in ARRAYS.items():
        values = values_of(dtype)
        array = zarr.create_array(folder / name, shape=SHAPE, chunks=CHUNKS, dtype=dtype, **options)
        array[:] = values
        (folder / f"{name}.json").write_text(json.dumps(values.astype(float).ravel().tolist()))
    (folder / "arrays.json").write_text(json.dumps(list(ARRAYS)))
    for level in ("fastest", "default", "best"):
        for dtype in ("u2", "f8"):
            packed = intpress.compress(values_of(dtype), level=level)
            (folder / f"{dtype}-{level}.ipz").write_bytes(packed)
    halves = np.arange(1 << 16, dtype="u2").view("f2")
    (folder / "halves.ipz").write_bytes(intpress.compress(halves))
    (folder / "widened.ipz").write_bytes(intpress.compress(halves.astype("f4")))


def check(folder: Path) -> None:
    for name, (dtype, _) in ARRAYS.items():
        # zarrita writes neither shards nor checksums.
        if name not in ("sharded", "checksummed"):
            assert np.array_equal(zarr.open_array(folder / name)[:], values_of(dtype)), name


{"write": write, "check": check}[sys.argv[1]](Path(sys.argv[2]))
