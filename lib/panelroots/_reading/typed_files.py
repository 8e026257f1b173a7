"""Load Stata and Parquet files, whose columns already have names and types."""

import io
import re
import warnings
from collections import Counter

import numpy as np
import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._reading.cells import map_distinct
from panelroots._reading.limits import check_bytes, check_table
from panelroots._reading.table import Table, name_columns

# pandas knows %tq, but neither the left-aligned %-tq nor the older %q.
_DATE_FORMAT = re.compile(r"%-?t?([cCdwmqhy])")


def read_stata(data: bytes) -> Table:
    """Value labels are kept apart: they name units, but a labelled variable is still a number."""
    with warnings.catch_warnings(), pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        warnings.simplefilter("ignore", UnicodeWarning)
        width = len(reader.variable_labels())
        # The header's row count, formats and names of label sets have no public accessors.
        check_table(getattr(reader, "_nobs", 0), width)
        formats = getattr(reader, "_fmtlist", [])
        for position, form in enumerate(formats):
            if date := _DATE_FORMAT.match(form):
                formats[position] = f"%t{date[1].lower()}"
        table = _as_table(reader.read(convert_categoricals=False))
        label_sets = reader.value_labels()
        for name, label_set in zip(table.names, getattr(reader, "_lbllist", []), strict=False):
            if label_set in label_sets:
                table.labels[name] = _labelled(table.cells[name], label_sets[label_set])
    return table


def _labelled(column: pd.Series, labels: dict[int, str]) -> pd.Series:
    """Values that share a label are told apart by their numbers."""
    used = {value: labels[value] for value in column.unique() if value in labels}
    counts = Counter(used.values())
    names = {v: text if counts[text] == 1 else f"{text} ({int(v)})" for v, text in used.items()}
    return map_distinct(column, lambda value: names.get(value, value))


def read_parquet(data: bytes) -> Table:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ModuleNotFoundError:
        raise PanelError(
            "Reading Parquet needs the parquet extra. Run `pip install pyarrow`, which is all that "
            "panelroots[parquet] adds."
        ) from None

    metadata = pq.read_metadata(io.BytesIO(data))
    check_table(metadata.num_rows, metadata.num_columns)
    groups = range(metadata.num_row_groups)
    check_bytes(sum(metadata.row_group(i).total_byte_size for i in groups), "Unpacked, the file")
    fields = [f for f in pq.read_schema(io.BytesIO(data)) if not pa.types.is_nested(f.type)]
    # As dictionaries, long strings that repeat are held once.
    text = [field.name for field in fields if field.type == pa.string()]
    flat = [field.name for field in fields]
    frame = pq.read_table(io.BytesIO(data), columns=flat, read_dictionary=text).to_pandas()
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
