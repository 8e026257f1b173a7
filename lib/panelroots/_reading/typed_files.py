"""Load Stata and Parquet files, whose columns already have names and types."""

import contextlib
import io
import warnings

import numpy as np
import pandas as pd

from panelroots._reading.limits import check_bytes, check_cells
from panelroots._reading.table import Table, name_columns


def read_stata(data: bytes) -> Table:
    """Value labels are kept apart: they name units, but a labelled variable is still a number."""
    labels = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UnicodeWarning)
        warnings.simplefilter("ignore", pd.errors.CategoricalConversionWarning)
        with pd.read_stata(io.BytesIO(data), iterator=True) as reader:
            width = len(reader.variable_labels())
            # The header's row count has no public accessor; the byte limit holds without it.
            check_cells(getattr(reader, "_nobs", 0), width)
            frame = reader.read(convert_categoricals=False)
            labelled = bool(reader.value_labels())
        if labelled:
            with contextlib.suppress(ValueError):  # labels that repeat identify nothing
                named = pd.read_stata(io.BytesIO(data)).select_dtypes("category")
                labels = {name: named[name].astype(object).to_numpy() for name in named}
    table = _as_table(frame)
    for name, values in labels.items():
        table.labels[name] = pd.Series(values, index=table.cells.index, name=name)
    return table


def read_parquet(data: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    metadata = pq.read_metadata(io.BytesIO(data))
    check_cells(metadata.num_rows, metadata.num_columns)
    groups = range(metadata.num_row_groups)
    check_bytes(sum(metadata.row_group(i).total_byte_size for i in groups), "Unpacked, the file")
    # As dictionaries, long strings that repeat are held once.
    text = [field.name for field in pq.read_schema(io.BytesIO(data)) if field.type == pa.string()]
    frame = pq.read_table(io.BytesIO(data), read_dictionary=text).to_pandas()
    index = frame.index
    if index.names == [None] and index.dtype.kind == "i" and index.min() < 1000:
        return _as_table(frame)  # row numbers, not years
    levels = index.to_frame(index=False).rename(columns=lambda n: n if isinstance(n, str) else "")
    levels = levels.loc[:, ~levels.columns.isin(frame.columns)]
    return _as_table(pd.concat([levels, frame.reset_index(drop=True)], axis=1))


def _as_table(frame: pd.DataFrame) -> Table:
    names, repeated = name_columns(list(frame.columns))
    columns = {}
    for name, (_, column) in zip(names, frame.items(), strict=True):
        if column.dtype == np.float32:  # through text, so that 12.49 is not 12.489999771
            columns[name] = column.to_numpy().astype(str).astype(float)
        elif column.dtype.kind in "fb":
            columns[name] = column.to_numpy(dtype=float, na_value=np.nan)
        else:
            columns[name] = column.astype(object).where(column.notna(), "").to_numpy()
    return Table(pd.DataFrame(columns, index=pd.RangeIndex(1, len(frame) + 1)), repeated)
