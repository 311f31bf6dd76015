import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from zlib import crc32

import numpy as np
import pytest
from numpy.typing import ArrayLike

from intpress import IntpressError, Model

GOLDEN = Path(__file__).parents[3] / "tests/golden/models"
WALK = np.random.default_rng(1).integers(-8, 8, 12_800).cumsum().astype(np.int32)


@pytest.fixture(scope="module")
def model() -> Model:
    return Model.train(WALK, counts=128)


@pytest.mark.parametrize(
    "dtype", ["u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"]
)
def test_every_dtype_comes_back_bit_for_bit(dtype: str) -> None:
    samples = (WALK % 100).astype(dtype)
    noise = np.random.default_rng(2).integers(0, 256, 800, np.uint8).view(dtype)
    model = Model.train(samples.reshape(-1, 128))
    blocks = [samples[:128], samples[:0], noise, samples[:600:3], samples[5:6]]
    data, offsets = model.encode_many(iter(blocks))
    assert offsets[1] < 100
    back = model.decode_many(data, [len(block) for block in blocks])
    assert back.dtype == model.dtype == dtype
    assert back.tobytes() == np.concatenate(blocks).tobytes()
    for block, start, end in zip(blocks, offsets, offsets[1:]):
        assert model.encode(block) == data[start:end]
        assert model.decode(data[start:end], len(block)).tobytes() == block.tobytes()


def test_all_ways_of_giving_blocks_agree(model: Model) -> None:
    rows = WALK.reshape(-1, 128)
    data, offsets = model.encode_many(rows)
    assert 8 * len(data) < 4.5 * len(WALK)
    assert model.encode_many(np.asfortranarray(rows))[0] == data
    assert model.encode_many(list(rows))[0] == data
    assert model.encode_many(WALK, counts=[128] * 100)[0] == data
    assert model.encode_many(WALK[:300], counts=128)[0].startswith(data[: offsets[2]])
    assert Model.train(rows).to_bytes() == model.to_bytes()
    picked = model.decode_many(data, [128, 128], starts=offsets[[7, 2]])
    assert np.array_equal(picked, rows[[7, 2]].ravel())


def test_no_blocks(model: Model) -> None:
    data, offsets = model.encode_many([])
    assert (data, offsets.tolist(), model.decode_many(b"", []).size) == (b"", [0], 0)
    blank = Model.train([], dtype="i4")
    assert np.array_equal(blank.decode(blank.encode(WALK), len(WALK)), WALK)
    with pytest.raises(ValueError, match="pass dtype"):
        Model.train([])


def test_a_model_is_saved_pickled_and_shared(model: Model) -> None:
    copies = [model, model, Model.from_bytes(model.to_bytes()), pickle.loads(pickle.dumps(model))]
    with ThreadPoolExecutor(2) as pool:
        assert len(set(pool.map(lambda copy: copy.encode(WALK), copies))) == 1
    assert "order: 1" in model.describe()


def test_golden_blocks_decode() -> None:
    counts = [128, 0, 1, 2, 5, 63, 64, 300, 128, 128, 128, 40]
    for row in (GOLDEN / "expected.tsv").read_text().splitlines()[1:]:
        name, _, crc = row.split("\t")
        model = Model.from_bytes((GOLDEN / f"{name}.model").read_bytes())
        values = model.decode_many((GOLDEN / f"{name}.blocks").read_bytes(), counts)
        assert crc32(values) == int(crc, 16)


@pytest.mark.parametrize(
    "block",
    [
        WALK.astype("i8"),
        WALK.astype("u4"),
        WALK.astype("f4"),
        WALK.astype(">i4"),
        [1, 2],
        np.ma.masked_less(WALK, 0),
    ],
)
def test_nothing_is_converted(model: Model, block: ArrayLike) -> None:
    with pytest.raises(TypeError):
        model.encode(block)
    with pytest.raises(TypeError):
        Model.train([WALK, block])


@pytest.mark.parametrize("dtype", ["bool", "M8[s]", ">i4", "c8"])
def test_other_dtypes_are_refused(dtype: str) -> None:
    with pytest.raises(TypeError):
        Model.train([np.zeros(3, dtype)])


def test_options_are_obeyed_or_refused(model: Model) -> None:
    plain = Model.train(WALK, counts=128, transform="none", level="fast")
    assert len(plain.encode(WALK)) > len(model.encode(WALK))
    with pytest.raises(ValueError, match="matches"):
        Model.train([WALK], transform="matches")
    with pytest.raises(ValueError, match="row length"):
        Model.train([WALK], row_length=129)


@pytest.mark.parametrize("counts", [None, 0, -1, [5], [-1, 12_801], [2**63, 2**63 + 12_800], 1.5])
def test_counts_must_fit(model: Model, counts: ArrayLike | None) -> None:
    with pytest.raises((ValueError, TypeError), match="count"):
        model.encode_many(WALK, counts=counts)


def test_bad_data_is_named(model: Model) -> None:
    data, offsets = model.encode_many(WALK[:256], counts=128)
    with pytest.raises(IntpressError, match=rf"block 1 \(byte {offsets[1]}\).*cut short"):
        model.decode_many(data[:-1], [128, 128])
    with pytest.raises(IntpressError, match="the blocks end at byte"):
        model.decode(data, 128)
    with pytest.raises(IntpressError, match="the data has"):
        model.decode_many(data, [1], starts=[len(data) + 1])
    with pytest.raises(ValueError, match="1 starts"):
        model.decode_many(data, [128, 128], starts=[0])
    with pytest.raises(IntpressError, match="checksum"):
        Model.from_bytes(model.to_bytes()[:-1])
