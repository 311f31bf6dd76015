#!/usr/bin/env python3
"""Measures the HDF5 plugin beside gzip and Blosc2, through h5py, on any .npy files.

    pip install h5py hdf5plugin
    cargo build --release --package intpress-hdf5
    HDF5_PLUGIN_PATH=target/release benches/hdf5_filter.py FILE.npy...

The file is in memory, so that the disk is not what is timed, and each filter has one thread. All
get the same chunks: slices of the first axis, of at most about 1 MiB. Each time is the best of
five, the filters taking turns, and each round trip is checked.
"""

import math
import os
import statistics
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin
import numpy as np
from numpy.typing import NDArray

CHUNK_BYTES = 1 << 20
ROUNDS = 5
INTPRESS = 47900

PEER = "gzip 4, shuffle"
FILTERS: dict[str, dict[str, Any]] = {
    PEER: {"compression": "gzip", "compression_opts": 4, "shuffle": True},
    **{
        f"Blosc2 {codec} 5, shuffle": dict(hdf5plugin.Blosc2(cname=codec, clevel=5))
        for codec in ["lz4", "zstd"]
    },
    **{
        f"intpress, {level}": {"compression": INTPRESS, "compression_opts": (number,)}
        for number, level in enumerate(["fastest", "fast", "default", "best"], 1)
    },
}


@dataclass
class Score:
    raw_bytes: int
    stored_bytes: int = 0
    write_seconds: float = math.inf
    read_seconds: float = math.inf


def measure(array: NDArray[Any], options: dict[str, Any], score: Score) -> None:
    slices = math.ceil(array.nbytes / CHUNK_BYTES)
    chunks = (math.ceil(len(array) / slices), *array.shape[1:])
    back = np.ones_like(array)
    # With no cache of chunks, each is filtered within the call that is timed.
    with h5py.File("bench", "w", driver="core", backing_store=False, rdcc_nbytes=0) as file:
        dataset = file.create_dataset("a", array.shape, array.dtype, chunks=chunks, **options)
        start = time.perf_counter()
        dataset.write_direct(array)
        written = time.perf_counter()
        dataset.read_direct(back)
        read = time.perf_counter()
        score.stored_bytes = dataset.id.get_storage_size()
    if back.tobytes() != array.tobytes():
        sys.exit("the round trip fails")
    score.write_seconds = min(score.write_seconds, written - start)
    score.read_seconds = min(score.read_seconds, read - written)


def compare(path: Path) -> dict[str, Score]:
    array = np.load(path)
    if array.size == 0 or array.ndim == 0:
        sys.exit(f"{path}: the array has no axis, or is empty")
    array = np.ascontiguousarray(array)
    scores = {name: Score(array.nbytes) for name in FILTERS}
    for _ in range(ROUNDS):
        for name, options in FILTERS.items():
            measure(array, options, scores[name])
    return scores


def print_means(results: list[dict[str, Score]]) -> None:
    def means(name: str) -> list[float]:
        rows = [
            (
                s.stored_bytes,
                s.raw_bytes / s.write_seconds / 1e6,
                s.raw_bytes / s.read_seconds / 1e6,
            )
            for s in (scores[name] for scores in results)
        ]
        return [statistics.geometric_mean(column) for column in zip(*rows)]

    print("| filter | size ÷ gzip | write MB/s | ÷ gzip | read MB/s | ÷ gzip |")
    print("|---" * 6 + "|")
    peer_size, peer_write, peer_read = means(PEER)
    for name in FILTERS:
        size, write, read = means(name)
        print(
            f"| {name} | {size / peer_size:.2f} | {write:,.0f} | {write / peer_write:.3g} "
            f"| {read:,.0f} | {read / peer_read:.3g} |"
        )


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    os.environ.update(RAYON_NUM_THREADS="1", BLOSC_NTHREADS="1")
    print(f"| bytes of | {' | '.join(FILTERS)} |")
    print("|---" * (1 + len(FILTERS)) + "|")
    results = []
    for path in map(Path, sys.argv[1:]):
        results.append(compare(path))
        sizes = " | ".join(f"{score.stored_bytes:,}" for score in results[-1].values())
        print(f"| {path.stem} | {sizes} |", flush=True)
    print()
    print_means(results)


if __name__ == "__main__":
    main()
