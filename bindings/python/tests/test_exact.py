"""Whatever is passed is stored exactly, or is refused with a way out that works."""

import array
import collections
import io
from collections.abc import Callable

import dask.array
import dask.dataframe
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray

import intpress
from intpress.numcodecs import Intpress

ODD = 2**53 + 1
MASKED = np.ma.masked_equal([ODD, 4], 4)
NULLABLE = pd.array([ODD, None], "Int64")
FAR, FINE = np.array([10**11], "M8[s]"), np.array([1], "M8[ns]")


class Variable:
    """Converts to a masked array, as a variable of netCDF4 does."""

    def __array__(self, dtype: object = None, copy: object = None) -> np.ndarray:
        return MASKED


def through_compress(source: object, _: object = None) -> np.ndarray:
    return intpress.decompress(intpress.compress(source))


def through_writer(source: object, like: np.ndarray | None = None) -> np.ndarray:
    file, like = io.BytesIO(), np.empty(0) if like is None else like
    with intpress.Writer(file, like.dtype, like.shape) as writer:
        writer.write(source)
    return intpress.decompress(file.getvalue())


entries = pytest.mark.parametrize("entry", [through_compress, through_writer])


def cases(*sources: object) -> pytest.MarkDecorator:
    return pytest.mark.parametrize("source", sources, ids=lambda source: type(source).__name__)


@entries
@cases(
    *[[1, 0.5], [2**53, 2**60, np.inf, np.nan], [True, 2], [2**63, 2**64 - 1], [], range(3), 2.5],
    *[[[1, 2.5], (3, 4)], [np.arange(2), [0.5, 1]], [np.int8(1), np.float32(2)], [[], []]],
    [np.datetime64("2024-01-01"), np.datetime64("NaT", "s"), FINE[0]],
    *[
        array.array("q", [ODD]),
        bytearray(b"ab"),
        memoryview(np.eye(2)),
        collections.deque([1, 0.5]),
    ],
    *[np.ma.array([ODD, 2]), [np.ma.array([1, 2], mask=False)]],
    *[pd.Series([1.5, np.nan]), pd.Series([1.5, np.nan]).array, pd.Series([ODD], dtype="Int64")],
    *[pd.Categorical([1.5, np.nan]), pd.Categorical([ODD]), pd.arrays.SparseArray([1.5, np.nan])],
    *[pd.Series(pd.to_datetime(["2024-01-01", None])), pd.Index([ODD])],
    *[
        pd.DataFrame({"n": [1.0, 2.0], "x": [0.5, np.nan]}),
        pd.DataFrame([[ODD, 1]], columns=[0, 0]),
    ],
    *[pa.array([ODD]), pa.chunked_array([[np.nan], [1.5]]), pa.table({"n": [1.0], "x": [0.5]})],
    *[
        pl.Series([np.nan, 1.5]),
        pl.DataFrame({"n": [1.0], "x": [0.5]}),
        pl.Series([{"n": 1, "x": 0.5}]),
    ],
    pl.Series([[1, ODD]], dtype=pl.Array(pl.Int64, 2)),
    *[xarray.DataArray([np.nan, 1.5]), dask.array.arange(5, chunks=2)],
)
def test_what_converts_exactly_is_taken(entry: Callable, source: object) -> None:
    expected = np.asarray(source)
    np.testing.assert_array_equal(entry(source, expected), expected, strict=True)


@cases(
    pd.DataFrame({"t": [1700000000123456789], "x": [0.5]}),
    pd.DataFrame({"t": np.uint64([2**64 - 1]), "x": [-1]}),
    pd.DataFrame({"t": [2**63 - 1], "x": [0.5]}),
    pd.DataFrame({"t": FAR, "x": FINE}),
    pd.DataFrame({"t": pd.array([ODD], "Int64"), "x": [True]}),
    *[make({"t": [ODD], "x": [0.5]}) for make in (pa.table, pa.record_batch, pl.DataFrame)],
    pa.table({"t": FAR, "x": FINE}),
    pl.DataFrame({"t": FINE, "x": [1]}),
)
def test_columns_that_share_no_dtype_go_as_records_or_one_by_one(source: object) -> None:
    for entry in through_writer, lambda source: intpress.compress(source, format_version=2):
        with pytest.raises(
            TypeError, match=r"(column 't'|no dtype) .*: compress each column by itself"
        ):
            entry(source)
    for name in "tx":
        np.testing.assert_array_equal(through_compress(source)[name], source[name], strict=True)
        np.testing.assert_array_equal(through_compress(source[name]), source[name], strict=True)


@entries
@cases(
    *[NULLABLE, pd.Series(NULLABLE), pd.Index(NULLABLE), pd.DataFrame({"n": NULLABLE})],
    *[pd.Series([1, None], dtype=dtype) for dtype in ("Int8", "Float64", "int64[pyarrow]")],
    *[pd.Categorical([ODD, 1, None]), xarray.DataArray(NULLABLE)],
    dask.dataframe.from_pandas(pd.Series(NULLABLE), npartitions=1),
    *[pa.array([ODD, None]), pa.array([0.5, None]), pa.chunked_array([[ODD], [None]], pa.int64())],
    *[pl.Series([ODD, None]), pl.DataFrame({"n": [ODD, None]})],
)
def test_nulls_have_to_be_filled(entry: Callable, source: object) -> None:
    with pytest.raises(TypeError, match=r"fillna\(value\) in pandas, or fill_null\(value\)"):
        entry(source)
    filled = source.fillna(1) if hasattr(source, "fillna") else source.fill_null(1)
    back = through_compress(filled).ravel().tolist()
    assert back[0] in (ODD, 1, 0.5)
    assert back[-1] == 1


@entries
@cases(
    *[pa.array([True, None]), pa.array([1, None], pa.timestamp("s")), pa.table({"n": [1, None]})],
    pa.DictionaryArray.from_arrays([0, 1], [ODD, None]),
    pl.Series([[ODD, None]], dtype=pl.Array(pl.Int64, 2)),
    pl.Series([{"n": ODD}, {"n": None}]),
    [pd.Series(NULLABLE), pd.Series([1, 2])],
)
def test_nulls_are_found_at_any_depth(entry: Callable, source: object) -> None:
    with pytest.raises(TypeError, match="NumPy has no null"):
        entry(source)


@entries
@cases(
    *[[ODD, 0.5], (0.5, -ODD), [2**63 + 1, -1], [2**64 - 1, 1], [np.uint64(ODD), np.int8(1)]],
    *[[[0.5, 1], [2, ODD]], [np.array([ODD]), [0.5]], [np.array(ODD), 0.5], [FAR[0], FINE[0]]],
    *[collections.deque([ODD, 0.5]), [range(ODD, ODD + 1), [0.5]], range(2**63 - 2, 2**63 + 2)],
)
def test_items_are_not_rounded(entry: Callable, source: object) -> None:
    with pytest.raises(TypeError, match="the items would become"):
        entry(source)


def test_the_advice_on_items_works() -> None:
    values = [2**64 - 1, 1]
    with pytest.raises(TypeError, match=r"each dtype by itself, .* np.array\(values, dtype\)"):
        intpress.compress(values)
    assert through_compress(np.array(values, np.uint64)).tolist() == values
    assert [through_compress([value]).item() for value in values] == values


@entries
@pytest.mark.filterwarnings("ignore:.*converting a masked element")
@cases(
    *[MASKED, [MASKED, MASKED], [0.5, np.ma.masked], [1, np.ma.array(2, mask=True)], Variable()],
    dask.array.ma.masked_equal(dask.array.arange(3), 1),
)
def test_a_mask_is_not_dropped(entry: Callable, source: object) -> None:
    with pytest.raises(TypeError, match=r"use array.filled\(\), or array.data"):
        entry(source)


def test_the_advice_on_masks_works() -> None:
    assert through_compress(MASKED.filled()).tolist() == [ODD, MASKED.fill_value]
    assert through_compress(MASKED.data).tolist() == [ODD, 4]


@cases(
    *[MASKED, MASKED.astype("M8[s]"), np.ma.array([(1, 2)], "i4,u1", mask=[(0, 1)]), [ODD, 0.5]],
    *[pd.Series(NULLABLE), pa.array([ODD, None]), pd.DataFrame({"n": [ODD], "x": [0.5]})],
)
def test_a_codec_converts_nothing(source: object) -> None:
    with pytest.raises(TypeError):
        Intpress().encode(source)


def test_out_is_never_a_copy_or_masked() -> None:
    data, masked = intpress.compress([ODD, 5]), MASKED.copy()
    for out in [0, 0], pd.Series([0, 0]), masked:
        with pytest.raises(TypeError):
            intpress.decompress(data, out=out)
        with pytest.raises(TypeError):
            Intpress().decode(data, out=out)
    with pytest.raises(TypeError, match=r"use out\.data"):
        Intpress().decode(data, out=masked)
    assert Intpress().decode(data, out=masked.data).tolist() == [ODD, 5]


def test_out_and_dtype_round_nothing(command: Callable[..., bytes]) -> None:
    for data in (
        intpress.compress([ODD]),
        command("compress", "--format", "text", given=b"%d\n" % ODD),
    ):
        for wanted in {"out": np.empty(1)}, {"dtype": "f8"}, {"dtype": "i4"}:
            with pytest.raises(intpress.IntpressError):
                intpress.decompress(data, **wanted)
