"""A Python program written against release 1.2."""

import pickle

import fsspec
import numpy as np

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

VALUES = np.arange(2000, dtype=np.uint32) ** 2 % 53


def same(actual, expected):
    np.testing.assert_array_equal(actual, expected, strict=True)


same(intpress.decompress(intpress.compress(VALUES, verify=True, format_version=2)), VALUES)
with intpress.Writer("values.ipz", VALUES.dtype, verify=False) as writer:
    writer.write(VALUES)
assert Intpress(verify=True).get_config()["verify"] is True
assert IntpressCodec(verify=False).to_dict()["configuration"]["verify"] is False

records = np.zeros(len(VALUES), [("time", "i8"), ("level", ">u2")])
records["time"], records["level"] = np.arange(len(VALUES)), VALUES
same(intpress.decompress(intpress.compress(records)), records)
assert intpress.info(intpress.compress(records)).dtype == records.dtype

model = intpress.Model.train(VALUES, counts=128)
data, offsets = model.encode_many(VALUES, counts=128)
same(model.decode_many(data, [128], starts=offsets[[2]]), VALUES[256:384])
for copy in [intpress.Model.from_bytes(model.to_bytes()), pickle.loads(pickle.dumps(model))]:
    same(copy.decode(model.encode(VALUES[:5]), 5), VALUES[:5])

with intpress.open("table.csv.ipz", "wt", compresslevel=9, encoding="utf-8", newline="") as file:
    file.write("day,level\n")
with intpress.open("table.csv.ipz", "ab", level="fast", verify=True, threads=1) as file:
    file.write(b"1,0.25\n")
with intpress.open("table.csv.ipz") as file:
    assert (file.seek(4), file.readline()) == (4, b"level\n")
for compression in ["intpress", "infer"]:
    with fsspec.open("table.csv.ipz", "rt", compression=compression) as file:
        assert list(file) == ["day,level\n", "1,0.25\n"]
with intpress.open("raw.ipz", "xb", dtype=VALUES.dtype, format_version=2) as file:
    file.write(VALUES)
with intpress.Reader("raw.ipz") as reader:
    same(reader[:], VALUES)
