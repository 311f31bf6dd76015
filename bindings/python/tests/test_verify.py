"""The option `verify` reaches the library from every entry, and changes no byte."""

import io
import json
from pathlib import Path

import numcodecs
import numpy as np
import pytest
import zarr

import intpress
from intpress.numcodecs import Intpress
from intpress.zarr import IntpressCodec

VALUES = np.arange(5000) ** 2 % 977


@pytest.mark.parametrize("verify", [None, True, False])
def test_every_entry_passes_it_on(verify: bool | None, monkeypatch: pytest.MonkeyPatch) -> None:
    expected, native, seen = intpress.compress(VALUES), intpress._native, []
    compress, writer = native.compress, native.Writer

    def spy_on_compress(*arguments: object) -> bytes:
        memory, _, settings, _, for_storage = arguments
        seen.extend([(settings.get("verify"), for_storage)] * (len(memory) > 0))
        return compress(*arguments)

    def spy_on_writer(*arguments: object) -> object:
        seen.append(arguments[-1].get("verify"))
        return writer(*arguments)

    monkeypatch.setattr(native, "compress", spy_on_compress)
    monkeypatch.setattr(native, "Writer", spy_on_writer)
    file, store = io.BytesIO(), {}
    assert intpress.compress(VALUES, verify=verify) == expected
    assert Intpress(verify=verify).encode(VALUES) == expected
    codec = IntpressCodec(verify=verify)
    zarr.create_array(store, data=VALUES, chunks=VALUES.shape, serializer=codec, compressors=None)
    with intpress.Writer(file, VALUES.dtype, VALUES.shape, verify=verify) as out:
        out.write(VALUES)
    assert store["c/0"].to_bytes() == file.getvalue() == expected
    spec = None if verify is None else str(verify)
    assert seen == [(spec, False), (spec, True), (spec, True), spec]


@pytest.mark.parametrize("options", [{}, {"verify": True}, {"verify": False}])
def test_a_configuration_has_it_only_when_it_is_set(tmp_path: Path, options: dict) -> None:
    expected = {"level": "default", "code": "auto", "penalty": "linear", "transform": "auto"}
    zarr.create_array(tmp_path, data=VALUES, serializer=IntpressCodec(**options), compressors=None)
    [stored] = json.loads((tmp_path / "zarr.json").read_text())["codecs"]
    assert stored["configuration"] == expected | options
    assert zarr.open_array(tmp_path).serializer == IntpressCodec(**options)
    assert Intpress(**options).get_config() == {"id": "intpress"} | expected | options
    assert numcodecs.get_codec(Intpress(**options).get_config()) == Intpress(**options)
