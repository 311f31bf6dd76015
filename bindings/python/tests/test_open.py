"""`intpress.open`, and what reads through it: pandas, Polars, NumPy, fsspec and Dask."""

import gc
import gzip
import io
import os
import pickle
from collections.abc import Callable
from pathlib import Path

import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pytest

import intpress

TABLE = "day,level\n" + "".join(f"{day},{day * day % 997 / 4}\n" for day in range(60_000))
NOISE = np.random.default_rng(1).bytes(300_001)


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "a.csv.ipz"


def write(path: Path, data: bytes, mode: str = "wb", **options: object) -> bytes:
    with intpress.open(path, mode, **options) as file:
        for start in range(0, len(data), 100_003):
            file.write(data[start : start + 100_003])
    return path.read_bytes()


def read(path: Path) -> bytes:
    with intpress.open(path) as file:
        return file.read()


@pytest.mark.parametrize(
    "data", [b"", b"\x93NUMPY", TABLE.encode(), NOISE], ids=["empty", "cut", "table", "noise"]
)
def test_it_writes_what_the_command_does(
    command: Callable[..., bytes], path: Path, data: bytes
) -> None:
    assert write(path, data) == command(given=data)
    assert read(path) == data


def test_options_are_those_of_the_command(command: Callable[..., bytes], path: Path) -> None:
    data = np.arange(5000, dtype=">u2").tobytes()
    assert write(path, data, compresslevel=1) == command("-1", given=data)
    assert write(path, data, level="fast", dtype=">u2") == command("-2", "--type=u16be", given=data)


def test_text_is_appended_and_read_by_lines(command: Callable[..., bytes], path: Path) -> None:
    for mode, text in [("at", ""), ("wt", "né,n\n1,2\n"), ("at", ""), ("at", "3,4\n")]:
        with intpress.open(path, mode, encoding="latin-1", newline="\r\n") as file:
            file.write(text)
        assert read(path).endswith(text.replace("\n", "\r\n").encode("latin-1"))
    with intpress.open(os.fsencode(path), "rt", encoding="latin-1") as file:
        assert list(file) == ["né,n\n", "1,2\n", "3,4\n"]
    assert command("decompress", "--column=n", given=path.read_bytes()) == b"2\n4\n"


def test_a_flush_leaves_a_whole_file_and_an_object_stays_open() -> None:
    packed = io.BytesIO()
    with intpress.open(packed, "w") as file:
        for count in (1, 2):
            assert file.write(np.int16([[1, 2], [3, 4]]).T) == 8
            file.flush()
            assert file.tell() == 8 * count
            assert (
                intpress.open(io.BytesIO(packed.getvalue())).read() == b"\1\0\3\0\2\0\4\0" * count
            )
    assert not packed.closed
    with pytest.raises(ValueError, match="closed"):
        file.write(b"1")


def test_it_seeks_as_gzip_does(path: Path) -> None:
    write(path, TABLE.encode())
    with intpress.open(path) as ours, gzip.open(io.BytesIO(gzip.compress(TABLE.encode(), 1))) as gz:
        for move in [(500_000, 0), (-3, 1), (7, 0), (-9, 2), (10**9, 0), (0, 0)]:
            assert (ours.seek(*move), ours.readline()) == (gz.seek(*move), gz.readline())


def test_bad_arguments_leave_the_file_alone(path: Path) -> None:
    packed = write(path, b"1\n")
    for mode, options, error in [
        ("x", {}, FileExistsError),
        ("r+", {}, ValueError),
        ("wbt", {}, ValueError),
        ("wb", {"encoding": "ascii"}, ValueError),
        ("wt", {"encoding": "none"}, LookupError),
        ("w", {"level": "worst"}, ValueError),
        ("w", {"compresslevel": 10}, ValueError),
        ("w", {"dtype": complex}, TypeError),
        ("r", {"level": "best"}, ValueError),
    ]:
        with pytest.raises(error):
            intpress.open(path, mode, **options)
    assert path.read_bytes() == packed


def test_damage_is_an_error(path: Path) -> None:
    packed = write(path, NOISE)
    for bad in [b"", b"foreign", packed[:-1], packed[:999] + b"abcd" + packed[1003:]]:
        with pytest.raises(intpress.IntpressError):
            intpress.open(io.BytesIO(bad)).read()


def test_a_file_stays_cut_after_a_failed_write() -> None:
    class Full(io.BytesIO):
        def write(self, data: bytes) -> int:
            if self.tell() == 10:
                super().write(b"!")
                raise OSError("full")
            return super().write(data[:10])

    file = intpress.open(packed := Full(), "w")
    file.write(NOISE[:1000])
    with pytest.raises(OSError, match="full"):
        file.flush()
    with pytest.raises(OSError, match="earlier write"):
        file.close()
    assert file.closed
    assert packed.tell() == 11


LEFT_OPEN = """
import os, sys, intpress
file = intpress.open(sys.argv[1], "wt")
file.write("1\\n" * 200_000)
if hasattr(os, "fork"):
    if os.fork() == 0:
        sys.exit()
    os.wait()
file.write("2\\n")
"""


def test_only_its_own_process_finishes_a_file_that_is_left_open(
    fresh_python: Callable[..., str], path: Path
) -> None:
    fresh_python(LEFT_OPEN, path)
    assert read(path) == b"1\n" * 200_000 + b"2\n"


@pytest.mark.parametrize("kind", ["b", "t"])
def test_other_parsers_read_and_write_through_it(path: Path, kind: str) -> None:
    table = pd.read_csv(io.StringIO(TABLE))
    for save in [lambda file: table.to_csv(file, index=False), pl.from_pandas(table).write_csv]:
        with intpress.open(path, "w" + kind) as file:
            save(file)
        assert read(path).decode().splitlines() == TABLE.splitlines()
    for load in [
        pd.read_csv,
        pl.read_csv,
        lambda file: np.loadtxt(file, delimiter=",", skiprows=1),
    ]:
        with intpress.open(path, "r" + kind) as file:
            assert np.array_equal(load(file), table)


def test_numpy_saves_and_loads(path: Path, image: np.ndarray) -> None:
    with intpress.open(path, "wb") as file:
        np.save(file, image)
    assert path.read_bytes() == intpress.compress(image)
    with intpress.open(path) as file:
        assert np.array_equal(np.load(file), image)


def test_fsspec_knows_the_name_and_the_extension(path: Path) -> None:
    for mode, compression in [("wt", "infer"), ("at", "intpress")]:
        with fsspec.open(path, mode, compression=compression) as file:
            file.write("1\n")
    with fsspec.open(path, compression="infer") as file:
        assert file.read() == read(path) == b"1\n1\n"
    assert b"intpress" not in pickle.dumps(fsspec.open("memory://a.gz", compression="infer"))


CLUSTER = """
import sys, dask.bag, dask.dataframe as dd, intpress
from dask.distributed import Client
files, copies = sys.argv[1] + "/*.csv.ipz", sys.argv[1] + "/copy/*.csv.ipz"
options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
with Client(host="127.0.0.1", **options) as client:
    print(*client.run(eval, "'intpress' in __import__('sys').modules").values())
    table = dd.read_csv(files, blocksize=None, compression="intpress")
    print(table.npartitions, table.n.sum().compute())
    table.to_csv(copies, compression="intpress", index=False)
    print(dd.read_csv(copies, blocksize=None).n.sum().compute())
    print(dask.bag.read_text(copies).count().compute())
"""


def test_dask_reads_and_writes_on_workers_that_have_imported_nothing(
    fresh_python: Callable[..., str], tmp_path: Path
) -> None:
    for part in range(8):
        rows = "".join(f"{1000 * part + row},a\n" for row in range(1000))
        write(tmp_path / f"{part}.csv.ipz", f"n,name\n{rows}".encode())
    total = sum(range(8000))
    assert fresh_python(CLUSTER, tmp_path) == f"False False\n8 {total}\n{total}\n8008\n"


@pytest.mark.parametrize(("mode", "data"), [("wb", b"1,2\n"), ("wt", "1,2\n")])
def test_a_writer_in_a_cycle_loses_nothing(path: Path, mode: str, data: object) -> None:
    cycle = [intpress.open(path, mode)]
    cycle.append(cycle)
    cycle[0].write(data)
    del cycle
    gc.collect()
    assert read(path) == b"1,2\n"


def test_text_has_one_byte_order_mark(path: Path) -> None:
    for mode in ["wt", "at"]:
        with intpress.open(path, mode, encoding="utf-16") as file:
            file.write("1,2")
    assert read(path) == "1,21,2".encode("utf-16")
