"""The plugin, through h5py's own HDF5 and through the system's. scripts/test-hdf5 runs these."""

import io
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

INTPRESS = 47900
ROOT = Path(__file__).parents[3]


def run(*line: str | Path, given: bytes = b"", **environment: str) -> bytes:
    return subprocess.check_output(line, input=given, env=os.environ | environment, timeout=120)


def system_library() -> str:
    """The HDF5 that the tools use."""
    return re.search(r"/\S*libhdf5\S*", run("ldd", shutil.which("h5dump")).decode())[0]


def stored_array(dataset: h5py.Dataset) -> np.ndarray:
    """The first chunk, as the command reads it."""
    skipped, frame = dataset.id.read_direct_chunk((0,) * dataset.ndim)
    assert skipped == 0, "HDF5 has stored the chunk without the filter"
    return np.load(io.BytesIO(run("intpress", "-d", given=frame)))


def store(path: Path, data: np.ndarray, **options) -> h5py.Dataset:
    """Writes a dataset and opens it anew, so that nothing comes from HDF5's cache of chunks."""
    with h5py.File(path, "w") as file:
        file.create_dataset("a", data=data, **{"compression": INTPRESS} | options)
    return h5py.File(path)["a"]


@pytest.fixture(autouse=True)
def _no_chunk_falls_back(capfd):
    yield
    assert "verification" not in capfd.readouterr().err


@pytest.fixture
def path(tmp_path: Path) -> Path:
    return tmp_path / "a.h5"


@pytest.fixture
def image() -> np.ndarray:
    """Noisy stripes, which compress well only if the length of a row is known."""
    rng = np.random.default_rng(1)
    return (rng.integers(0, 20_000, 250) + rng.poisson(9, (300, 250))).astype(np.uint16)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"])
def test_type_order_and_shape_come_from_the_dataset(path, image, order, code):
    data = image.astype(order + code)
    dataset = store(path, data, chunks=(128, 100))
    assert dataset[:].tobytes() == data.tobytes()
    chunk = stored_array(dataset)
    assert chunk.dtype == data.dtype
    np.testing.assert_array_equal(chunk, data[:128, :100])


@pytest.mark.parametrize("size", [2, 4, 8])
def test_every_bit_of_a_float_comes_back(path, size):
    data = np.frombuffer(np.random.default_rng(2).bytes(80_000), f"f{size}")
    assert np.isnan(data).any()
    assert store(path, data)[:].tobytes() == data.tobytes()


def test_each_level_is_the_commands(path, image):
    npy = io.BytesIO()
    np.save(npy, image)
    flags = {(): [], (0,): [], (1,): ["--fastest"], (2,): ["--fast"], (3,): [], (4,): ["--best"]}
    for options, flag in flags.items():
        dataset = store(path, image, chunks=image.shape, compression_opts=options)
        frame = dataset.id.read_direct_chunk((0, 0))[1]
        dataset.file.close()
        assert frame == run("intpress", *flag, given=npy.getvalue())


@pytest.mark.parametrize(
    ("options", "words"), [((5,), "5 is not a level"), ((1, 2), "takes one option")]
)
def test_a_bad_option_is_refused_when_the_dataset_is_created(path, image, options, words):
    with pytest.raises(ValueError, match=words):
        store(path, image, compression_opts=options)


@pytest.mark.parametrize(
    ("dtype", "stored_as", "row"),
    [
        ("?", "i1", ()),
        ("c8", "f4", (2,)),
        ([("x", ">i2"), ("y", ">i2", (2,))], ">i2", (3,)),
        ([(f"m{n}", ["i1", "u2"][n % 2]) for n in range(60)], "u1", (90,)),
        ("S5", "u1", (5,)),
        ("V3", "u1", (3,)),
        (np.dtype("g") if np.dtype("g").itemsize == 16 else "V16", "u1", (16,)),
    ],
)
def test_other_datatypes_come_back(path, dtype, stored_as, row):
    digits = np.random.default_rng(3).integers(0, 2, 100 * np.dtype(dtype).itemsize, np.uint8)
    data = digits.view(dtype)
    dataset = store(path, data, chunks=(64,))
    np.testing.assert_array_equal(dataset[:], data)
    chunk = stored_array(dataset)
    assert (chunk.dtype, chunk.shape) == (np.dtype(stored_as), (64, *row))


def test_the_members_of_a_compound_are_coded_as_they_would_be_alone(path):
    rng = np.random.default_rng(4)
    data = np.zeros(50_000, [("time", "<i8"), ("id", "u1"), ("count", ">i4"), ("volts", "<f8")])
    for name, step in [("time", 1000), ("id", 1), ("count", 0), ("volts", 0)]:
        data[name] = np.cumsum(rng.integers(step - 5, step + 6, len(data)))
    data["volts"] /= 1000
    sizes = []
    for column in [data, *(data[name] for name in data.dtype.names)]:
        dataset = store(path, column, chunks=data.shape)
        assert dataset[:].tobytes() == column.tobytes()
        sizes.append(dataset.id.get_storage_size())
        dataset.file.close()
    assert sizes[0] < 1.03 * sum(sizes[1:])


def test_the_fields_of_a_compound_follow_its_bytes(path):
    inner = np.dtype([("x", "f4"), ("y", "f4"), ("name", "S3")])
    formats = [(">u2", 3), inner, "i8"]
    dtype = np.dtype({"names": list("abc"), "formats": formats, "offsets": [1, 8, 24]})
    data = np.random.default_rng(5).integers(0, 9, 100 * 32, np.uint8).view(dtype)
    dataset = store(path, data, chunks=(64,))
    np.testing.assert_array_equal(dataset[:], data)
    report = json.loads(
        run("intpress", "inspect", "--json", given=dataset.id.read_direct_chunk((0,))[1])
    )
    types = " ".join(field["type"] for field in report["regions"][0]["fields"])
    assert types == "bytes1 u16be[3] bytes1 f32 f32 bytes3 bytes5 i64"


def test_strings_of_variable_length_come_back(path):
    words = np.array([b"word" * length for length in range(100)], h5py.string_dtype())
    assert list(store(path, words)[:]) == list(words)


WRITE_A_BAD_LEVEL = """
import ctypes, sys
from ctypes import c_int64 as Id

hdf5 = ctypes.CDLL(sys.argv[1])
hdf5.H5open()
for name in ["H5Fcreate", "H5Pcreate", "H5Screate_simple", "H5Dcreate2", "H5Tcopy"]:
    getattr(hdf5, name).restype = Id
none, shape, optional = Id(0), (ctypes.c_uint64 * 1)(1), 1
string = Id(hdf5.H5Tcopy(Id.in_dll(hdf5, "H5T_C_S1_g")))
hdf5.H5Tset_size(string, ctypes.c_size_t(-1))
file = Id(hdf5.H5Fcreate(sys.argv[2].encode(), 2, none, none))
properties = Id(hdf5.H5Pcreate(Id.in_dll(hdf5, "H5P_CLS_DATASET_CREATE_ID_g")))
hdf5.H5Pset_chunk(properties, 1, shape)
hdf5.H5Pset_filter(properties, 47900, optional, ctypes.c_size_t(1), (ctypes.c_uint * 1)(9))
space = Id(hdf5.H5Screate_simple(1, shape, None))
dataset = Id(hdf5.H5Dcreate2(file, b"a", string, space, none, properties, none))
if dataset.value >= 0:
    assert hdf5.H5Dwrite(dataset, string, none, none, none, (ctypes.c_char_p * 1)(b"word")) >= 0
print(dataset.value >= 0, end="")
hdf5.H5close()
"""


def test_a_bad_level_for_strings_is_never_passed_over_in_silence(path, capfd):
    """Up to 2.0, HDF5 calls no filter when it creates these, and ignores one that fails later."""
    is_created = run(sys.executable, "-c", WRITE_A_BAD_LEVEL, system_library(), path) == b"True"
    said = capfd.readouterr().err
    assert "9 is not a level" in said
    if is_created:
        assert "stored uncompressed" in said
        assert list(h5py.File(path)["a"]) == [b"word"]


def store_indirect_data(path: Path) -> None:
    """Datasets that HDF5 decodes and converts as it copies them, each in several chunks."""
    with h5py.File(path, "w") as file:
        target = file.create_dataset("target", data=range(9))
        strings = np.array([b"word%d" % n for n in range(600)], h5py.string_dtype())
        datasets = {
            "strings": strings,
            "lists": np.array([np.arange(n % 5) for n in range(600)], h5py.vlen_dtype("i8")),
            "records": np.array(list(enumerate(strings)), [("n", "u2"), ("s", strings.dtype)]),
            "references": np.array([target.ref] * 600, h5py.ref_dtype),
        }
        for name, data in datasets.items():
            file.create_dataset(f"all/{name}", data=data, chunks=(200,), compression=INTPRESS)


COPY_WITH_H5PY = """
import sys, h5py
with h5py.File(sys.argv[1]) as source, h5py.File(sys.argv[2], "w") as copy:
    source.copy("all", copy, expand_refs=True)
"""


@pytest.mark.parametrize("tool", ["h5copy", "h5repack", "h5py"])
def test_copying_strings_and_references_stays_within_its_buffers(path, tmp_path, tool):
    store_indirect_data(path)
    copied = tmp_path / "b.h5"
    valgrind = ["valgrind", "--quiet", "--error-exitcode=1"]
    lines = {
        "h5copy": [*valgrind, "h5copy", "-fref", "-sall", "-dall", "-i", path, "-o", copied],
        "h5repack": [*valgrind, "h5repack", path, copied],
        # Python is too slow under valgrind.
        "h5py": [sys.executable, "-c", COPY_WITH_H5PY, path, copied],
    }
    run(*lines[tool])
    source, copy = h5py.File(path)["all"], h5py.File(copied)["all"]
    for name in "strings", "lists", "records":
        assert repr(copy[name][:].tolist()) == repr(source[name][:].tolist())
        assert copy[name].id.get_chunk_info(2).filter_mask == 0
    assert all(list(copy[each]) == list(range(9)) for each in copy["references"][::50])


@pytest.mark.parametrize(
    "options", [{"shuffle": True}, {"scaleoffset": 0}, {"shuffle": True, "fletcher32": True}]
)
def test_other_filters_lose_nothing(path, image, options):
    dataset = store(path, image, chunks=(128, 100), **options)
    np.testing.assert_array_equal(dataset[:], image)
    assert dataset.id.get_chunk_info(0).filter_mask == 0


@pytest.mark.parametrize("earlier", ["gzip", "fletcher32", "intpress"])
def test_a_chunk_whose_size_has_changed_comes_back(path, image, earlier):
    properties = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    properties.set_chunk((128, 100))
    properties.set_filter(
        *{"gzip": (1, 0, (1,)), "fletcher32": (3,), "intpress": (INTPRESS,)}[earlier]
    )
    properties.set_filter(INTPRESS, h5py.h5z.FLAG_MANDATORY)
    np.testing.assert_array_equal(store(path, image, compression=None, dcpl=properties)[:], image)


@pytest.mark.parametrize(
    ("shape", "stored"),
    [((1,), ()), ((1, 6, 1, 5), (6, 5)), ((2,) * 12 + (1,) * 20, (8,) + (2,) * 9)],
)
def test_any_rank_is_taken(path, shape, stored):
    data = np.arange(np.prod(shape)).reshape(shape)
    dataset = store(path, data, chunks=shape)
    np.testing.assert_array_equal(dataset[:], data)
    assert stored_array(dataset).shape == stored


def test_a_dataset_can_grow_and_be_changed(path, image):
    store(path, image[:10], chunks=(64, 64), maxshape=(None, 250), fillvalue=7).file.close()
    with h5py.File(path, "r+") as file:
        file["a"].resize(400, axis=0)
        file["a"][5:305] = image
    expected = np.concatenate([image[:5], image, np.full((95, 250), 7)])
    np.testing.assert_array_equal(h5py.File(path)["a"][:], expected)


def test_copied_properties_get_the_layout_of_the_new_dataset(path, tmp_path, image):
    properties = store(path, image, chunks=(64, 64)).id.get_create_plist()
    properties.set_chunk((10, 20))
    wide = store(tmp_path / "b.h5", image.astype(">i8"), compression=None, dcpl=properties)
    assert (stored_array(wide).dtype, stored_array(wide).shape) == (">i8", (10, 20))


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda frame: frame[:200] + bytes([frame[200] ^ 1]) + frame[201:], "fails its checksum"),
        (lambda frame: frame[:-1], "truncated"),
        (lambda frame: frame + frame, "holds 16384 bytes, and should hold 8192"),
        (lambda _: run("intpress", "--type", "u8", given=b"\0"), "holds 1 bytes"),
        (lambda _: b"something else", "not intpress data"),
    ],
)
def test_a_bad_chunk_is_an_error_that_spares_the_others(path, image, capfd, spoil, words):
    store(path, image, chunks=(64, 64)).file.close()
    with h5py.File(path, "r+") as file:
        chunks = file["a"].id
        chunks.write_direct_chunk((0, 0), spoil(chunks.read_direct_chunk((0, 0))[1]))
    dataset = h5py.File(path)["a"]
    with pytest.raises(OSError, match="read data") as raised:
        dataset[:]
    assert re.search(f"intpress: .*{words}", f"{raised.value} {capfd.readouterr().err}")
    np.testing.assert_array_equal(dataset[64:], image[64:])
    line = ["h5dump", "--enable-error-stack", path]
    dumped = subprocess.run(line, capture_output=True, text=True, timeout=120)
    assert dumped.returncode == 1
    assert re.search(f"in filter\\(\\): intpress: .*{words}", dumped.stderr)


@pytest.mark.parametrize("dtype", ["<u2", ">i4", "<f4"])
def test_h5dump_reads_what_h5py_has_written(path, tmp_path, image, dtype):
    # One chunk is long enough to start the pool, whose threads have to outlive HDF5's clean-up.
    data = np.tile(image, (8, 1)).astype(dtype)
    store(path, data, chunks=data.shape).file.close()
    assert b"COMMENT intpress" in run("h5dump", "--header", "--properties", path)
    run("h5dump", "-d", "a", "-b", "FILE", "-o", tmp_path / "raw", path, RAYON_NUM_THREADS="4")
    assert (tmp_path / "raw").read_bytes() == data.tobytes()


def test_h5py_reads_what_h5repack_has_written(path, tmp_path, image):
    store(path, image, chunks=(128, 100), compression=None).file.close()
    run("h5repack", "-f", f"UD={INTPRESS},0,1,4", path, tmp_path / "b.h5")
    repacked = h5py.File(tmp_path / "b.h5")["a"]
    np.testing.assert_array_equal(repacked[:], image)
    np.testing.assert_array_equal(stored_array(repacked), image[:128, :100])


WITH_TWO_LIBRARIES = """
import ctypes, sys, h5py
from ctypes import c_int64 as Id

other = ctypes.CDLL(sys.argv[1])
other.H5open()
for name in ["H5Fcreate", "H5Pcreate", "H5Screate_simple", "H5Dcreate2"]:
    getattr(other, name).restype = Id
none, shape, int32 = Id(0), (ctypes.c_uint64 * 2)(3, 4), Id.in_dll(other, "H5T_STD_I32LE_g")
for turn in range(2):
    with h5py.File(f"{sys.argv[2]}/h5py{turn}", "w") as file:
        file.create_dataset("a", data=[[1, 2]] * 5, dtype="u2", compression=47900)
    file = Id(other.H5Fcreate(f"{sys.argv[2]}/other{turn}".encode(), 2, none, none))
    properties = Id(other.H5Pcreate(Id.in_dll(other, "H5P_CLS_DATASET_CREATE_ID_g")))
    other.H5Pset_chunk(properties, 2, shape)
    other.H5Pset_filter(properties, 47900, 0, ctypes.c_size_t(0), None)
    space = Id(other.H5Screate_simple(2, shape, None))
    dataset = Id(other.H5Dcreate2(file, b"a", int32, space, none, properties, none))
    assert other.H5Dwrite(dataset, int32, none, none, none, (ctypes.c_int32 * 12)()) >= 0
other.H5close()
"""


def test_one_process_can_hold_two_hdf5_libraries(tmp_path):
    run(sys.executable, "-c", WITH_TWO_LIBRARIES, system_library(), tmp_path)
    for name, expected in {"h5py": ("u2", (5, 2)), "other": ("i4", (3, 4))}.items():
        for turn in range(2):
            chunk = stored_array(h5py.File(tmp_path / f"{name}{turn}")["a"])
            assert (chunk.dtype, chunk.shape) == expected


def test_the_example_of_the_manual_runs(tmp_path, monkeypatch):
    page = (ROOT / "docs/hdf5.md").read_text()
    monkeypatch.chdir(tmp_path)
    run(sys.executable, "-c", re.search(r"```python\n(.*?)```", page, re.S)[1])
    run("bash", "-ec", re.search(r"```sh\n(h5dump.*?)```", page, re.S)[1])
    assert stored_array(h5py.File("smaller.h5")["frames"]).dtype == "u2"
