"""Writers that are left open, and files that are open across a fork."""

import gc
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import pytest

import intpress

forks = pytest.mark.skipif(not hasattr(os, "fork"), reason="it forks")


def values_in(path: Path) -> list:
    return intpress.decompress(path.read_bytes()).tolist()


@pytest.mark.parametrize("is_in_a_cycle", [False, True])
def test_a_writer_that_is_dropped_finishes_its_file(tmp_path: Path, is_in_a_cycle: bool) -> None:
    writer = intpress.Writer(tmp_path / "a", "i8")
    writer.write([1, 2])
    writer.cycle = writer if is_in_a_cycle else None
    del writer
    gc.collect()
    assert values_in(tmp_path / "a") == [1, 2]


LEFT_OPEN = """
import atexit, sys, threading, intpress
def keep(writer): threading.Event().wait()
by_path = intpress.Writer(sys.argv[1] + "/a", "i8")
short = intpress.Writer(sys.argv[1] + "/b", "i8", 3)
by_object = intpress.Writer(open(sys.argv[1] + "/c", "wb"), "i8")
threading.Thread(target=keep, args=[by_object], daemon=True).start()
for writer in by_path, short, by_object:
    writer.write([1])
    atexit.register(writer.write, [2])
"""


def test_writers_are_finished_at_exit_and_say_what_is_missing(tmp_path: Path) -> None:
    line = [sys.executable, "-I", "-c", LEFT_OPEN, tmp_path]
    said = subprocess.run(line, capture_output=True, text=True, timeout=120).stderr
    assert said.count("has 3 values, but there are 2") == 1
    assert [values_in(tmp_path / name) for name in "abc"] == [[1, 2]] * 3


FORKED_WRITERS = """
import os, sys, intpress
kept, given = (intpress.Writer(sys.argv[1] + name, "i8", chunk_len=1024) for name in ["/a", "/b"])
kept.write([1] * 100_000)
if os.fork() == 0:
    given.write([3])
    sys.exit()
os.wait()
kept.write([2])
kept.close()
os._exit(0)
"""


@forks
def test_only_the_process_that_writes_finishes_the_file(
    fresh_python: Callable[..., str], tmp_path: Path
) -> None:
    fresh_python(FORKED_WRITERS, tmp_path)
    assert values_in(tmp_path / "a") == [1] * 100_000 + [2]
    assert values_in(tmp_path / "b") == [3]


FORKED_READER = """
import os, signal, sys, numpy as np, intpress
path, array = sys.argv[1], np.random.default_rng(1).integers(0, 9999, (100, 1024))
with open(path, "wb") as file:
    file.write(intpress.compress(array, chunk_len=1024))
reader = intpress.Reader(eval(sys.argv[2]))
reader[0]
# The processes take turns, so that each read follows one of the other's.
(from_child, to_parent), (from_parent, to_child) = os.pipe(), os.pipe()
is_child = os.fork() == 0
signal.alarm(20)
os.write(to_parent, b"." * is_child)
for row in range(1, 50):
    os.read(from_parent if is_child else from_child, 1)
    row += 50 * is_child
    assert (reader[row] == array[row]).all()
    os.write(to_parent if is_child else to_child, b".")
# And then they race.
for row in list(range(100)) * 10:
    assert (reader[row] == array[row]).all()
if not is_child:
    print(os.wait()[1])
"""


@forks
@pytest.mark.parametrize("file", ["path", "open(path, 'rb')", "open(path, 'r+b')"])
def test_both_sides_of_a_fork_read(
    fresh_python: Callable[..., str], tmp_path: Path, file: str
) -> None:
    assert fresh_python(FORKED_READER, tmp_path / "a", file) == "0\n"


FORK_DURING_A_READ = """
import io, os, signal, threading, intpress
class Slow(io.BytesIO):
    def read(self, size):
        if threading.current_thread().daemon:
            is_reading.set()
            threading.Event().wait()
        return super().read(size)
reader = intpress.Reader(Slow(intpress.compress(range(5000), chunk_len=1024)))
is_reading = threading.Event()
threading.Thread(target=lambda: reader[4000], daemon=True).start()
is_reading.wait()
if os.fork() == 0:
    signal.alarm(20)
    print(reader[2000], flush=True)
else:
    os.wait()
os._exit(0)
"""


@forks
def test_a_child_reads_though_a_thread_was_reading(fresh_python: Callable[..., str]) -> None:
    assert fresh_python(FORK_DURING_A_READ) == "2000\n"
