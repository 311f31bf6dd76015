"""The codecs for Zarr formats 3 and 2, from one chunk up to a cluster."""

import hashlib
import json
import os
import pickle
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import dask.array
import numcodecs
import numpy as np
import pytest
import xarray
import zarr
from distributed import Client, LocalCluster

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

FORMATS = {
    "format 3": {"serializer": IntpressCodec(), "compressors": None},
    "format 2": {"zarr_format": 2, "compressors": Intpress()},
}
SHARDED = {**FORMATS["format 3"], "shards": (400, 600)}

READ_WITH_ZARR_ALONE = """
import hashlib, sys, zarr
array = zarr.open_array(sys.argv[1], mode="r")[:]
print(array.dtype, array.shape, hashlib.sha256(array.tobytes()).hexdigest())
"""


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    place = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **place) as cluster,
        Client(cluster) as client,
    ):
        client.run(warnings.filterwarnings, "error", ".*failed verification")
        yield client


@pytest.mark.parametrize("storage", [*FORMATS.values(), SHARDED], ids=[*FORMATS, "sharded"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["i1", "<u2", ">i4", ">u8"])
def test_an_array_comes_back(
    tmp_path: Path, image: np.ndarray, storage: dict, order: str, dtype: str
) -> None:
    expected = image.astype(dtype, order=order)
    ordered = {"order": order} if "zarr_format" in storage else {"config": {"order": order}}
    stored = zarr.create_array(
        tmp_path, shape=image.shape, chunks=(200, 300), dtype=dtype, **storage, **ordered
    )
    stored[:] = expected
    stored[190:210, 5] = expected[190:210, 5] = 3
    np.testing.assert_array_equal(stored[:], expected)
    np.testing.assert_array_equal(zarr.open_array(tmp_path)[150:, ::7], expected[150:, ::7])


@pytest.mark.parametrize("storage", FORMATS.values(), ids=FORMATS)
def test_a_scalar_comes_back(storage: dict) -> None:
    stored = zarr.create_array({}, shape=(), dtype="i4", **storage)
    stored[()] = -5
    assert stored[()] == -5


def test_options_reach_the_chunks_and_the_metadata(tmp_path: Path, image: np.ndarray) -> None:
    options = {"level": "fast", "code": "rice", "penalty": "exp:1.1", "transform": "delta"}
    codec = IntpressCodec(**options)
    zarr.create_array(tmp_path, data=image, chunks=image.shape, serializer=codec, compressors=None)
    assert (tmp_path / "c/0/0").read_bytes() == intpress.compress(image, **options)
    metadata = json.loads((tmp_path / "zarr.json").read_text())
    assert metadata["codecs"] == [{"name": "intpress", "configuration": options}]
    assert zarr.open_array(tmp_path).serializer == codec
    assert IntpressCodec.from_dict({"name": "intpress"}) == IntpressCodec()

    assert Intpress(**options).encode(image) == intpress.compress(image, **options)
    assert Intpress(**options).get_config() == {"id": "intpress", **options}
    assert numcodecs.get_codec({"id": "intpress", **options}) == Intpress(**options)


@pytest.mark.parametrize("kind", [IntpressCodec, Intpress])
def test_a_codec_pickles_and_checks_its_options(kind: type) -> None:
    assert pickle.loads(pickle.dumps(kind(level="best"))) == kind(level="best") != kind()
    with pytest.raises(ValueError, match="not a level"):
        kind(level="ultra")
    with pytest.raises(ValueError, match="cannot use a saved code"):
        kind(code="@design.json")
    with pytest.raises(TypeError, match="speed"):
        kind(speed="fast")


@pytest.mark.filterwarnings("ignore:The data type")
@pytest.mark.parametrize("storage", [*FORMATS.values(), SHARDED], ids=[*FORMATS, "sharded"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize(
    "dtype", ["?", "f2", "<f4", ">f8", "c8", ">c16", "M8[s]", "m8[ns]", "S5", "U1", ">U3"]
)
def test_any_dtype_of_a_fixed_size_comes_back(
    image: np.ndarray, storage: dict, order: str, dtype: str
) -> None:
    expected, store = (image[:250, :310] % 7).astype(dtype, order=order), {}
    ordered = {"order": order} if "zarr_format" in storage else {"config": {"order": order}}
    stored = zarr.create_array(store, data=expected, chunks=(200, 300), **storage, **ordered)
    np.testing.assert_array_equal(stored[:], expected)
    np.testing.assert_array_equal(zarr.open_array(store)[:], expected)


@pytest.mark.filterwarnings("ignore:The data type")
@pytest.mark.parametrize("storage", FORMATS.values(), ids=FORMATS)
@pytest.mark.parametrize(
    "dtype", ["i4,u1", [("n", ">i4"), ("v", ">f4")], "<u2,>f8,>U3,>c8", [("only", ">i2")]], ids=str
)
def test_records_come_back_whoever_writes_and_reads(
    image: np.ndarray, storage: dict, dtype: object
) -> None:
    expected, store = (image[:250, :310] % 900).astype(dtype), {}
    created = zarr.create_array(store, data=expected, chunks=(200, 300), **storage)
    opened = zarr.open_array(store)
    created[1, :9] = expected[1, :9] = expected[7, :9]
    opened[2, :9] = expected[2, :9] = expected[8, :9]
    np.testing.assert_array_equal(created[:], expected)
    np.testing.assert_array_equal(opened[:], expected)


@pytest.mark.filterwarnings("ignore:The data type")
@pytest.mark.parametrize("storage", [FORMATS["format 3"], SHARDED], ids=["plain", "sharded"])
@pytest.mark.parametrize("dtype", [str, zarr.dtype.VariableLengthBytes()])
def test_a_dtype_of_no_fixed_size_is_refused_at_creation(storage: dict, dtype: object) -> None:
    with pytest.raises(TypeError, match="fixed size"):
        zarr.create_array({}, shape=(400, 600), chunks=(200, 300), dtype=dtype, **storage)


@pytest.mark.parametrize(
    ("chunk", "message"),
    [
        (intpress.compress(np.ones((2, 3), "i2"))[:-1], "truncated"),
        (intpress.compress(np.ones((2, 3), "u2")), "u16, not i16"),
        (intpress.compress(np.ones((3, 2), "i2")), "has shape"),
        (intpress.compress(np.ones((9, 9), "i2")), "past the limit of 48, which is all"),
    ],
    ids=["cut", "type", "shape", "size"],
)
def test_a_wrong_chunk_is_refused(tmp_path: Path, chunk: bytes, message: str) -> None:
    stored = zarr.create_array(tmp_path, data=np.ones((2, 3), "i2"), **FORMATS["format 3"])
    (tmp_path / "c/0/0").write_bytes(chunk)
    with pytest.raises(intpress.IntpressError, match=message):
        stored[:]


@pytest.mark.parametrize("order", "CF")
def test_numcodecs_gets_the_same_memory_back(image: np.ndarray, order: str) -> None:
    codec, array = Intpress(), np.asarray(image, order=order)
    out = bytearray(array.nbytes)
    codec.decode(codec.encode(array), out=out)
    assert out == array.tobytes(order)
    assert bytes(codec.decode(codec.encode(b"plain bytes"))) == b"plain bytes"


def test_numcodecs_limits_a_chunk_only_by_out(monkeypatch: pytest.MonkeyPatch) -> None:
    huge = intpress.compress(np.zeros(1 << 17, np.uint64)) * 4097
    with pytest.raises(intpress.IntpressError, match="past the limit of 8, which is all"):
        Intpress().decode(huge, out=bytearray(8))
    # Memory that is never written costs nothing.
    monkeypatch.setattr(intpress._native, "decompress_into", lambda *_: None)
    assert Intpress().decode(huge).nbytes == 4097 << 20


@pytest.mark.parametrize("storage", FORMATS.values(), ids=FORMATS)
def test_a_cluster_writes_what_zarr_alone_reads(
    client: Client,
    fresh_python: Callable[..., str],
    tmp_path: Path,
    image: np.ndarray,
    storage: dict,
) -> None:
    assert len(set(client.run(os.getpid).values()) - {os.getpid()}) == 2
    chunks = (100, 350)
    stored = zarr.create_array(
        tmp_path, shape=image.shape, chunks=chunks, dtype=image.dtype, **storage
    )
    # Each worker is given half, lest the scheduler leave one idle.
    for worker, half in zip(client.run(os.getpid), [np.s_[:, :350], np.s_[:, 350:]], strict=True):
        part = dask.array.from_array(image[half], chunks=chunks)
        writing = dask.array.store(part, stored, regions=half, lock=False, compute=False)
        client.compute(writing, workers=[worker], sync=True)

    first = tmp_path / ("0.0" if "zarr_format" in storage else "c/0/0")
    assert first.read_bytes() == intpress.compress(image[:100, :350])
    digest = hashlib.sha256(image.tobytes()).hexdigest()
    assert fresh_python(READ_WITH_ZARR_ALONE, tmp_path) == f"uint16 (900, 700) {digest}\n"
    assert client.compute(dask.array.from_zarr(str(tmp_path)).sum(), sync=True) == image.sum()


@pytest.mark.usefixtures("client")
def test_one_codec_serves_a_whole_xarray_dataset_on_a_cluster(
    tmp_path: Path, image: np.ndarray
) -> None:
    kelvin = np.where(image % 50 == 0, np.nan, 250 + image / 100)
    grids = {
        "counts": image,
        "kelvin": kelvin,
        "singles": kelvin.astype("f4"),
        "cold": kelvin < 300,
    }
    grids["halves"] = (image / 7).astype("f2")
    times = np.datetime64("2026-01-01", "ns") + np.arange(900) * np.timedelta64(15, "m")
    dataset = xarray.Dataset(
        {name: (("time", "x"), grid) for name, grid in grids.items()}
        | {"exposure": ("time", times - times[0]), "level": 2.5},
        coords={"time": times, "x": np.linspace(-5, 5, 700)},
    ).chunk(time=300)
    encoding = {name: dict(FORMATS["format 3"]) for name in dataset.variables}
    dataset.to_zarr(tmp_path, encoding=encoding, consolidated=False)
    for name in dataset.variables:
        assert zarr.open_array(tmp_path / name).serializer == IntpressCodec()
    back = xarray.open_zarr(tmp_path, consolidated=False, decode_timedelta=True)
    xarray.testing.assert_identical(back, dataset)
    assert (tmp_path / "kelvin/c/0/0").stat().st_size < kelvin[:300].nbytes / 6


def test_options_that_release_1_0_lacks_are_stored_only_when_set() -> None:
    image = np.add.outer(np.arange(90), np.arange(100) ** 2).astype(np.uint16)
    options = {"level": "fastest", "chunk_len": 2048, "format_version": 1}
    codec = numcodecs.get_codec(json.loads(json.dumps(Intpress(**options).get_config())))
    assert codec == Intpress(**options)
    assert codec.encode(image) == intpress.compress(image, **options) != Intpress().encode(image)
    assert IntpressCodec.from_dict(IntpressCodec(**options).to_dict()) == IntpressCodec(**options)
    assert set(Intpress().get_config()) == {"id", "level", "code", "penalty", "transform"}
