#!/usr/bin/env python3
"""Measures intpress beside Zarr's default codec, through Zarr, on any .npy files of integers.

    pip install './bindings/python[zarr]' && benches/zarr_codec.py FILE.npy...

The store is in memory, so that the disk is not what is timed. Every codec gets the same chunks:
slices of the first axis, of about a million values. Each time is the best of twenty, the codecs
taking turns, and each round trip is checked.
"""

import math
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray

from intpress.zarr import IntpressCodec

CHUNK_VALUES = 1 << 20
ROUNDS = 20

CODECS: dict[str, dict[str, Any]] = {
    "Zarr's default": {},
    **{
        f"intpress, {level}": {"serializer": IntpressCodec(level=level), "compressors": None}
        for level in ["fastest", "fast", "default", "best"]
    },
}


@dataclass
class Score:
    size: int = 0
    write: float = math.inf
    read: float = math.inf


def measure(array: NDArray[Any], codec: dict[str, Any], score: Score) -> None:
    slices = math.ceil(array.size / CHUNK_VALUES)
    chunks = (math.ceil(len(array) / slices), *array.shape[1:])
    stored = zarr.create_array({}, shape=array.shape, chunks=chunks, dtype=array.dtype, **codec)
    start = time.perf_counter()
    stored[:] = array
    written = time.perf_counter()
    back = stored[:]
    read = time.perf_counter()
    if not np.array_equal(back, array):
        sys.exit("the round trip fails")
    score.size = stored.nbytes_stored()
    score.write = min(score.write, written - start)
    score.read = min(score.read, read - written)


def compare(path: Path) -> None:
    array = np.load(path)
    if array.dtype.kind not in "iu" or array.size == 0 or array.ndim == 0:
        sys.exit(f"{path}: not an array of integers")
    scores = {name: Score() for name in CODECS}
    for _ in range(ROUNDS):
        for name, codec in CODECS.items():
            measure(array, codec, scores[name])
    peer, megabytes = scores["Zarr's default"], array.nbytes / 1e6
    for name, score in scores.items():
        print(
            f"| {path.stem} | {name} | {score.size:,} | {score.size / peer.size:.2f} "
            f"| {megabytes / score.write:.0f} | {peer.write / score.write:.1f} "
            f"| {megabytes / score.read:.0f} | {peer.read / score.read:.1f} |",
            flush=True,
        )


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    print("| array | codec | bytes | ÷ default | write MB/s | ÷ default | read MB/s | ÷ default |")
    print("|---|---|---|---|---|---|---|---|")
    for path in sys.argv[1:]:
        compare(Path(path))


if __name__ == "__main__":
    main()
