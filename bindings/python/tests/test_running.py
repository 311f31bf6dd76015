"""No copy, no hold on the GIL, and no trouble with threads or forks."""

import importlib.metadata
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import intpress

# Resident memory counts a copy made by NumPy and one made by Rust alike.
GROWTH = """
import sys, numpy as np, intpress

def peak():
    with open("/proc/self/status") as status:
        return next(1024 * int(line.split()[1]) for line in status if line.startswith("VmHWM"))

array = np.full((4096, 8192), 7, sys.argv[1], order=sys.argv[2])[:, :: int(sys.argv[3])]
before = peak()
intpress.compress(array)
print((peak() - before) / array.nbytes)
"""

# The parent has started its threads by the time it forks, and the child has none of them.
FORK = """
import os, signal, numpy as np, intpress

array = np.arange(1 << 20) ** 2 % 1000
data = intpress.compress(array)
intpress.decompress(data)
if os.fork() == 0:
    signal.alarm(60)
    print(intpress.compress(array) == data, (intpress.decompress(data) == array).all(), flush=True)
    os._exit(0)
print(os.wait()[1], intpress.compress(array) == data)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
@pytest.mark.parametrize(
    ("dtype", "order", "step", "copied"),
    [("<i4", "C", 1, False), ("<i4", "F", 1, False), (">i4", "C", 1, False), ("<i4", "C", 2, True)],
)
def test_only_strided_input_is_copied(
    fresh_python: Callable[..., str], dtype: str, order: str, step: int, copied: bool
) -> None:
    growth = float(fresh_python(GROWTH, dtype, order, str(step), RAYON_NUM_THREADS="2"))
    assert (growth > 0.5) == copied


@pytest.mark.parametrize("name", ["compress", "decompress_into"])
def test_the_gil_is_released(image: np.ndarray, name: str) -> None:
    # The native functions are called bare, since NumPy might release the GIL in their stead.
    data, layout = intpress.compress(image), ("u16", list(image.shape), False)
    memory = memoryview(image).cast("B")
    arguments = (memory, layout, {}, 0, False) if name == "compress" else (data, memory, layout, 0)
    gate, ran = threading.Lock(), []
    gate.acquire()
    other = threading.Thread(target=lambda: ran.append(gate.acquire()))

    interval = sys.getswitchinterval()
    # The other thread now gets no turn unless this one gives the GIL up.
    sys.setswitchinterval(1000)
    try:
        other.start()
        gate.release()
        for _ in range(200):
            if not ran:
                getattr(intpress._native, name)(*arguments)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_threads_may_share_the_codec(image: np.ndarray) -> None:
    arrays = [image + offset for offset in range(8)]
    with ThreadPoolExecutor(4) as pool:
        back = pool.map(intpress.decompress, pool.map(intpress.compress, arrays))
        np.testing.assert_array_equal(list(back), arrays)


@pytest.mark.skipif(sys.platform == "win32", reason="it forks")
def test_a_forked_child_works(fresh_python: Callable[..., str]) -> None:
    assert fresh_python(FORK, RAYON_NUM_THREADS="2") == "True True\n0 True\n"


@pytest.mark.parametrize("name", ["LICENSE-APACHE", "LICENSE-MIT"])
def test_the_wheel_has_the_licences(name: str) -> None:
    packed = importlib.metadata.distribution("intpress").read_text(f"licenses/{name}")
    assert packed == (Path(__file__).parents[3] / name).read_text()
