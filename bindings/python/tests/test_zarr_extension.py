"""The codec keeps to the page and the schema that are to register it with Zarr."""

import dataclasses
import json
import re
from pathlib import Path

import jsonschema
import numpy as np
import pytest
import zarr

import intpress
from intpress.zarr import IntpressCodec

FOLDER = Path(__file__).parents[3] / "docs/zarr-extension"
PAGE = (FOLDER / "README.md").read_text()
SCHEMA = json.loads((FOLDER / "schema.json").read_text())


def create(path: Path, dtype: str = "u2", **options: object) -> zarr.Array:
    codec = IntpressCodec(**options)
    return zarr.create_array(path, shape=(2, 3), dtype=dtype, serializer=codec, compressors=None)


def example(language: str) -> str:
    return re.search(f"```{language}\n(.*?)```", PAGE, re.S)[1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        *({"level": level} for level in ["fastest", "fast", "default", "best", "Best"]),
        {"code": "golomb:14", "penalty": "exp:1.1", "transform": "delta"},
        {"chunk_len": np.int64(1024), "format_version": 1},
        {"chunk_len": 2**22, "format_version": 2},
        {"verify": np.False_},
    ],
)
def test_what_is_written_satisfies_the_schema(tmp_path: Path, options: dict) -> None:
    create(tmp_path, **options)
    [codec] = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    jsonschema.validate(codec, SCHEMA)


@pytest.mark.parametrize(
    "options",
    [
        {"level": "faster"},
        {"code": "@saved"},
        {"chunk_len": 1023},
        {"chunk_len": 2**22 + 1},
        {"format_version": 4},
        {"row_length": 3},
        {"verify": "no"},
    ],
)
def test_what_the_schema_refuses_the_codec_does_too(options: dict) -> None:
    metadata = {"name": "intpress", "configuration": options}
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(metadata, SCHEMA)
    with pytest.raises((TypeError, ValueError), match=next(iter(options)).split("_")[0]):
        IntpressCodec.from_dict(metadata)


def test_the_schema_and_the_page_have_every_option() -> None:
    options = {field.name for field in dataclasses.fields(IntpressCodec)}
    assert options == set(SCHEMA["properties"]["configuration"]["properties"])
    assert all(f"\n| `{option}` |" in PAGE for option in options)


def test_the_examples_are_right(tmp_path: Path) -> None:
    assert json.loads(example("json")) == IntpressCodec(level="fast").to_dict()
    array = create(tmp_path)
    (tmp_path / "c/0").mkdir(parents=True)
    (tmp_path / "c/0/0").write_bytes(bytes.fromhex(example("text")))
    assert array[:].tolist() == [[7, 7, 7], [7, 7, 7]]


@pytest.mark.filterwarnings("ignore::zarr.errors.UnstableSpecificationWarning")
@pytest.mark.parametrize(
    ("dtype", "version", "stored", "shape"),
    [
        ("u2", 2, "u2", (2, 3)),
        ("f4", 2, "f4", (2, 3)),
        ("f4", 1, "i4", (2, 3)),
        ("?", 2, "?", (2, 3)),
        ("M8[s]", 1, "i8", (2, 3)),
        ("c8", 2, "f4", (6, 2)),
        ("c8", 1, "i4", (6, 2)),
        ("S5", 2, "i1", (6, 5)),
        ("U2", 2, "i4", (6, 2)),
        ("U1", 2, "i4", (2, 3)),
    ],
)
def test_a_chunk_is_stored_as_the_page_says(
    tmp_path: Path, dtype: str, version: int, stored: str, shape: tuple
) -> None:
    create(tmp_path, dtype, format_version=version)[:] = np.arange(6).reshape(2, 3).astype(dtype)
    chunk = intpress.decompress((tmp_path / "c/0/0").read_bytes())
    assert (chunk.dtype, chunk.shape) == (np.dtype(stored), shape)
