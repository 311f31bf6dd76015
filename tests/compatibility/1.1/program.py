"""A Python program written against release 1.1."""

import io

import numpy as np
import zarr

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

IMAGE = (np.arange(6000, dtype=np.int16) ** 2 % 53).reshape(100, 60)


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


for dtype in ["f2", "f4", ">f8", "bool", "M8[s]", "m8[ns]"]:
    array = IMAGE.astype(dtype)
    data = intpress.compress(array, level="fastest", chunk_len=1024, threads=1)
    same(intpress.decompress(data, out=np.empty_like(array), threads=1), array)
    info = intpress.info(data)
    assert (info.dtype, info.shape, info.order) == (array.dtype, array.shape, "C")
    assert (info.size, info.nbytes) == (array.size, array.nbytes)
same(intpress.decompress(intpress.compress(IMAGE, format_version=1)), IMAGE)
intpress.release_scratch()

with intpress.Writer("image.ipz", IMAGE.dtype, shape=IMAGE.shape, chunk_len=1024) as writer:
    writer.write(IMAGE[:40])
    writer.flush()
    writer.write(IMAGE[40:])
assert intpress.info("image.ipz").shape == IMAGE.shape
with intpress.Reader("image.ipz") as reader:
    same(reader[38:43, ..., -1], IMAGE[38:43, -1])
with open("image.ipz", "rb") as file:
    same(np.concatenate(list(intpress.read_blocks(io.BytesIO(file.read())))), IMAGE)

for codec in [
    {"serializer": IntpressCodec(level="fastest", chunk_len=1024), "compressors": None},
    {"zarr_format": 2, "compressors": Intpress(chunk_len=1024, format_version=2)},
]:
    same(zarr.create_array({}, data=IMAGE / 4, **codec)[:], IMAGE / 4)
