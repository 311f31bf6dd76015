"""A Python program written against release 1.0."""

import dataclasses
import importlib.metadata
import pickle

import numcodecs
import numpy as np
import zarr

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

OPTIONS = {"level": "best", "code": "golomb:14", "penalty": "exp:1.1", "transform": "delta"}
IMAGE = (np.arange(120, dtype=np.int16) ** 2 % 53).reshape(10, 12)


def raises(kind, function, *arguments, **options):
    try:
        function(*arguments, **options)
    except kind:
        return
    raise AssertionError(f"{function} did not raise {kind}")


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


def arrays():
    for dtype in [f"{order}{kind}{size}" for order in "<>" for kind in "ui" for size in "1248"]:
        same(intpress.decompress(intpress.compress(IMAGE.astype(dtype))), IMAGE.astype(dtype))
    for level in ["fast", "default", "best"]:
        same(intpress.decompress(intpress.compress(IMAGE[::2, 1:], level=level)), IMAGE[::2, 1:])
    assert intpress.decompress(intpress.compress(IMAGE.T)).flags.f_contiguous
    assert intpress.decompress(intpress.compress([3, 1], row_length=None)).tolist() == [3, 1]

    data = intpress.compress(array=IMAGE, row_length=12, **OPTIONS)
    assert type(data) is bytes
    for buffer in [data, bytearray(data), memoryview(data), np.frombuffer(data, np.uint8)]:
        same(intpress.decompress(data=buffer, dtype=None, limit=None), IMAGE)
    same(intpress.decompress(data, dtype=">i2", limit=IMAGE.nbytes), IMAGE.astype(">i2"))


def errors():
    data = intpress.compress(IMAGE)
    assert issubclass(intpress.IntpressError, ValueError)
    raises(intpress.IntpressError, intpress.decompress, data[:-1])
    raises(intpress.IntpressError, intpress.decompress, data, dtype=np.uint8)
    raises(intpress.IntpressError, intpress.decompress, data, limit=IMAGE.nbytes - 1)
    raises(ValueError, intpress.compress, IMAGE, level="no such level")
    raises(TypeError, intpress.compress, IMAGE, no_such_option=1)
    raises(TypeError, intpress.compress, np.array([object()]))


def codecs():
    codec = numcodecs.get_codec({"id": "intpress", **OPTIONS})
    assert codec == Intpress(**OPTIONS) and codec.codec_id == "intpress"
    assert codec.get_config().items() >= {"id": "intpress", **OPTIONS}.items()
    same(codec.decode(codec.encode(buf=IMAGE)), IMAGE)
    out = np.empty_like(IMAGE)
    codec.decode(buf=codec.encode(IMAGE), out=out)
    same(out, IMAGE)

    serializer = IntpressCodec.from_dict({"name": "intpress", "configuration": OPTIONS})
    assert serializer == IntpressCodec(**OPTIONS) and serializer.to_dict()["name"] == "intpress"
    assert serializer.to_dict()["configuration"].items() >= OPTIONS.items()
    assert IntpressCodec.from_dict({"name": "intpress"}) == IntpressCodec()

    for each in [codec, serializer]:
        assert {name: getattr(each, name) for name in OPTIONS} == OPTIONS
        assert pickle.loads(pickle.dumps(each)) in {each}
        assert dataclasses.replace(each, level="fast").level == "fast"

    for storage in [
        {"zarr_format": 2, "compressors": codec},
        {"serializer": serializer, "compressors": None},
        {"serializer": serializer, "compressors": None, "shards": (10, 12)},
    ]:
        store = {}
        zarr.create_array(store, data=IMAGE, chunks=(5, 6), **storage)
        same(zarr.open_array(store)[:], IMAGE)


def package():
    distribution = importlib.metadata.distribution("intpress")
    assert intpress.__version__ == distribution.version
    assert {"zarr", "numcodecs"} <= set(distribution.metadata.get_all("Provides-Extra"))
    groups = {entry.group for entry in distribution.entry_points if entry.name == "intpress"}
    assert {"zarr.codecs", "numcodecs.codecs"} <= groups


arrays()
errors()
codecs()
package()
