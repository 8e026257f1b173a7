"""Read a panel from a file as economists save it."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from panelroots._panels.errors import PanelError
from panelroots._panels.periods import frequency_code
from panelroots._reading.formats import load_tables
from panelroots._reading.layouts import INDEX, arrange
from panelroots._reading.options import Options, listing, option
from panelroots._reading.roles import time_columns
from panelroots._reading.selection import as_list
from panelroots._reading.table import Table
from panelroots._reading.workbooks import ALL_SHEETS


def read_panel(
    path: str | os.PathLike[str],
    *,
    unit: str | None = None,
    time: str | Sequence[str] | None = None,
    sheet: str | int | None = None,
    indicator: str | None = None,
    variables: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    frequency: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a panel from a CSV, TSV, Excel, Stata or Parquet file.

    The format, layout and frequency are inferred, so most files need no option. Where a file can
    be read in two ways, the error names the cause and the option that settles it.

    Parameters
    ----------
    path : str or path-like
        A local file. Its content, not its extension, decides the format.
    unit : str, optional
        The column that names the units. By default a column with a usual name (country,
        location, state, id, ...), or else the only column of text. Column names in all options
        match regardless of case and spacing.
    time : str or pair of str, optional
        The column of periods, or a column of years and one of quarters or months
        (``["year", "month"]`` or ``"year,month"``).
    sheet : str or int, optional
        A workbook's sheet, by name or by position from 0. Needed if several hold data. ``"*"``
        reads every sheet as one unit, named after the sheet.
    indicator : str, optional
        The column that says which variable each row holds.
    variables : str or sequence of str, optional
        The columns of values, or the indicators, to read. By default all.
    where : mapping, optional
        Keep the rows in which each named column has the given value, or one of a list of values.
        A cell such as ``"628:Index"`` also matches ``"628"`` and ``"Index"``.
    frequency : {"Y", "Q", "M", "W", "D"}, optional
        The frequency to keep in a file that has several, or that of labels such as ``1980:01``.
        Nothing is aggregated.
    date_order : {"DMY", "MDY", "YMD"}, optional
        How to read dates such as ``01/02/1980``, if the other dates do not show it.
    decimal : {".", ","}, optional
        The decimal mark, if every number is like ``1,234``.
    missing : str, float or sequence of them, optional
        Further marks for a missing value, such as ``-999``.
    separator : str, optional
        The character between cells. Commas, semicolons, tabs, bars and spaces are detected.
    encoding : str, optional
        By default UTF-8, UTF-16 or UTF-32, failing which Windows-1252. Other scripts are
        refused without it; in another Latin code page, accented names would be misspelt.

    Returns
    -------
    DataFrame
        Floats, a column per variable, with a sorted index of (``unit``, ``time``). Times are
        periods, or integers where the file merely counts them. Variables keep the file's spelling.

    Raises
    ------
    PanelError
        If the file is ambiguous, damaged or too large, repeats a unit and period, or has text
        among its numbers.
    OSError
        If the file cannot be opened.

    Notes
    -----
    **Layouts.**

    - Long: a row per unit and period, a column per variable.
    - A row per indicator (OECD): as above, with one column of values and one that names them.
    - Units in columns (FRED): a row per period. The one variable is named ``value``.
    - Periods in columns (World Bank, BIS): a row per unit, or per unit and indicator. Without
      indicators the variable is named ``value``.

    Titles, footers, a closing row of totals, empty rows, columns of text and columns of notes,
    flags or codes are skipped. Unit names that differ only in case, spacing or a final stop are
    one unit. Stata's value labels name units and periods; labelled variables keep their numbers.

    **Periods** may be written 1980, 1980 [YR1980], 1980Q1, 1980-Q1, Q1 1980, 1980M01, 1980-01,
    1980:01, Jan 1980, 198001, 1980.25 or 1980-W01, or as dates at the start or end of the period.
    Two-digit years are taken to end between 1950 and 2049. Daily dates are calendar days, so
    number trading days 1, 2, 3 to make them consecutive.

    **Numbers** may have a decimal comma, thousands marks, or a percent or currency sign
    throughout a column (``5%`` is 5). An empty cell, ``NA``, ``N/A``, ``#N/A``, ``NaN``, ``null``,
    ``ND``, a colon, dots, a dash or a workbook's error cell is missing; as a unit, ``NA`` is
    Namibia.

    **Gaps**, missing values and unequal spans are left for the tests to report. A row absent from
    a long file stays absent. Where units or periods are in columns, the periods before a unit's
    first value and after its last are dropped. Where periods are in columns, so is a row that is
    blank in all of them, or that has no value at the chosen frequency.

    **Limits.** 250 MB, on disk and unpacked, and 20 million cells.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rates.csv")
    ...     _ = path.write_text("Land;Q1 1980;Q2 1980\\nNA;9,5;9,75\\nBE;..;14,1\\n")
    ...     data = read_panel(path)
    >>> data.reset_index()
      unit    time  value
    0   BE  1980Q2  14.10
    1   NA  1980Q1   9.50
    2   NA  1980Q2   9.75
    """
    if decimal not in (None, ".", ","):
        raise PanelError(f'{option("decimal")} must be "." or ",", not {decimal!r}.')
    options = Options(
        unit=unit,
        time=as_list(time),
        indicator=indicator,
        variables=as_list(variables),
        where=where or {},
        frequency=frequency_code(frequency),
        date_order=date_order,
        decimal=decimal,
        missing=as_list(missing),
    )
    tables = load_tables(Path(path).expanduser(), options, sheet, encoding, separator)
    if sheet == ALL_SHEETS:
        panel = _stack_sheets(tables, options)
    else:
        panel = arrange(_only_table(tables, options), options)
    if not panel.notna().to_numpy().any():
        raise PanelError("Every value in the file is missing.")
    # Rebuilt, so that the levels are sorted and typed alike whatever the layout.
    keys = panel.index.to_frame(index=False).infer_objects()
    return panel.set_axis(pd.MultiIndex.from_frame(keys, names=INDEX)).sort_index()


def _only_table(tables: dict[str, Table], options: Options) -> Table:
    """The one sheet that has periods; the others hold notes."""
    names = list(tables)
    if len(names) > 1:
        names = [name for name in names if _has_periods(tables[name], options)] or names
    if len(names) > 1:
        raise PanelError(
            f"Several sheets hold data: {listing(names)}. If each is a unit, read them all with "
            f"{option('sheet', ALL_SHEETS)}. Otherwise choose one, as with "
            f"{option('sheet', names[0])}."
        )
    return tables[names[0]]


def _has_periods(table: Table, options: Options) -> bool:
    try:
        time_columns(table, options)
    except PanelError:
        return False
    return True


def _stack_sheets(tables: dict[str, Table], options: Options) -> pd.DataFrame:
    panels = []
    for name, table in tables.items():
        try:
            panels.append(arrange(table, options, sole_unit=name.strip()))
        except PanelError as error:
            raise PanelError(f"Sheet {name!r}: {error}") from None
        if panels[-1].index.dtypes["time"] != panels[0].index.dtypes["time"]:
            raise PanelError(
                f"Sheets {next(iter(tables))!r} and {name!r} differ in frequency. Read them one "
                f"at a time with {option('sheet')}."
            )
    return pd.concat(panels)
