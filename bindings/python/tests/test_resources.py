"""Memory that changes during a call, a process without threads, and costly data."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest

import intpress

COSTLY = Path(__file__).parents[3] / "tests" / "stream" / "costly"

ROUND_TRIP = """
import numpy as np, intpress

array = np.arange(1 << 20) ** 2 % 1000
print([bool((intpress.decompress(intpress.compress(array)) == array).all()) for _ in range(2)])
"""


@contextmanager
def toggling(cells: np.ndarray, mask: int) -> Iterator[None]:
    """Has another thread flip these bits of the cells to and fro."""
    done = threading.Event()

    def toggle() -> None:
        while not done.is_set():
            np.bitwise_xor(cells, mask, out=cells)

    thread = threading.Thread(target=toggle)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


@pytest.mark.parametrize("mapped", [False, True])
def test_each_value_is_one_that_its_cell_held(tmp_path: Path, mapped: bool) -> None:
    before = np.random.default_rng(1).poisson(20, 1 << 21).astype("u4")
    array = np.memmap(tmp_path / "a", "u4", "w+", shape=before.shape) if mapped else before.copy()
    array[:] = before
    after = before.copy()
    after[1::50_000] ^= 0x4000E5
    with toggling(array[1::50_000], 0x4000E5):
        frames = [intpress.compress(array) for _ in range(8)]
    for back in map(intpress.decompress, frames):
        assert ((back == before) | (back == after)).all()


def test_what_is_decoded_is_what_was_checksummed() -> None:
    array = np.random.default_rng(2).integers(0, 256, 1 << 18, "u4")
    data = np.frombuffer(intpress.compress(array), "u1").copy()
    outcomes = set()
    with toggling(data[-1000:-999], 1):
        for _ in range(60):
            try:
                outcomes.add("right" if (intpress.decompress(data) == array).all() else "wrong")
            except intpress.IntpressError as error:
                outcomes.add(str(error))
    assert all(outcome == "right" or "fails its checksum" in outcome for outcome in outcomes)


def test_it_works_where_no_thread_can_start(fresh_python: Callable[..., str]) -> None:
    # No thread of Rust's can have a stack this large.
    assert fresh_python(ROUND_TRIP, RUST_MIN_STACK=str(10**18)) == "[True, True]\n"


def test_the_limit_counts_the_layout_of_a_text() -> None:
    text = (COSTLY / "slow_text_x1.ipz").read_bytes()
    for data in [text, intpress.compress(np.arange(3)) + text]:
        with pytest.raises(intpress.IntpressError, match="past the limit of 1000;"):
            intpress.decompress(data, limit=1000)
