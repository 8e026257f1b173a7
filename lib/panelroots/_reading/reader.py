"""Read a panel from a file as economists save it."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from panelroots._panels import aggregates
from panelroots._panels.errors import PanelError, PanelWarning
from panelroots._panels.messages import EACH, option, quoted
from panelroots._panels.periods import frequency_code
from panelroots._reading import conditions, joining, selection
from panelroots._reading.contents import INDEX, Contents
from panelroots._reading.formats import Loader, Source
from panelroots._reading.formulas import compute, offer
from panelroots._reading.layouts import arrange
from panelroots._reading.names import Directory
from panelroots._reading.options import Condition, Options, as_list
from panelroots._reading.value_labels import labelled_missing

_Path = str | os.PathLike[str]


def read_panel(
    path: _Path | Sequence[_Path],
    *,
    unit: str | None = None,
    time: str | Sequence[str] | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    indicator: str | Sequence[str] | None = None,
    variables: str | Sequence[str] | None = None,
    formulas: str | Sequence[str] | None = None,
    where: Mapping[str, Any] | str | Sequence[str] | None = None,
    start: Any = None,
    end: Any = None,
    keep: Any = None,
    drop: Any = None,
    drop_aggregates: bool = False,
    consecutive: bool = False,
    frequency: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    missing: str | float | Sequence[str | float] | None = None,
    valid: float | Sequence[float] | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a panel from CSV, TSV, Excel, Stata or Parquet files, which may be compressed.

    The format, layout and frequency are inferred, so most files need no option. Where a file can
    be read in two ways, the error names the cause and the option that settles it.

    Parameters
    ----------
    path : str or path-like, or a sequence of them
        A local file, or several to join. The content, not the extension, decides the format.
    unit : str, optional
        The column that names the units. By default a column with a usual name (country,
        location, state, id, ...), or else the only column of text. Column names in all options
        match regardless of case and spacing. ``"*"`` makes each column a unit, whatever its name.
    time : str or pair of str, optional
        The column of periods, or a column of years and one of quarters or months
        (``["year", "month"]`` or ``"year,month"``).
    sheet : str or int, or a sequence of them, optional
        A workbook's sheet or a zip archive's file, by name or by position from 0. Needed if
        several hold data. ``"*"`` reads them all.
    indicator : str or sequence of str, optional
        The column, or columns, that say which variable each row holds.
    variables : str or sequence of str, optional
        The columns of values, or the indicators, to read. By default all.
    formulas : str or sequence of str, optional
        Return just these: each a name, a series code, or a formula such as ``"log(gdp/pop)"``, as
        in :func:`transform`. They are computed after the selection, so a lag costs its first
        period.
    where : str, sequence of str, or mapping, optional
        Keep the rows that meet conditions such as ``"sex=F"``, ``"country!=Japan"`` or
        ``"year>=1970"``. The comparisons are ``= != < <= > >=``. Values for one column after ``=``
        are alternatives, and so are those in ``{"sex": ["F", "M"]}``. A cell such as
        ``"628:Index"`` also matches ``"628"`` and ``"Index"``. ``year``, ``time`` and ``country``
        work in every layout.
    start : period, optional
        The first period to keep. A year stands for all its quarters or months.
    end : period, optional
        The last period to keep.
    keep : unit or sequence of units, optional
        The only units to keep, by name or by code. An aggregate that is named here stays, in
        :func:`analyse` too. ``"*"`` stands for the rest, as in ``["*", "World"]``.
    drop : unit or sequence of units, optional
        Units to leave out, likewise.
    drop_aggregates : bool
        Leave out units such as World, Euro area or Average, and those that are sums of others.
        Otherwise they are kept with a warning, and :func:`analyse` leaves them out.
    consecutive : bool
        Take the dates that have values as consecutive, as trading days are, and number them from 1.
    frequency : {"Y", "Q", "M", "W", "D"}, optional
        The frequency to keep in a file that has several, or that of labels such as ``1980:01``.
        Nothing is aggregated.
    date_order : {"DMY", "MDY", "YMD"}, optional
        How to read dates such as ``01/02/1980``, if the other dates do not show it.
    decimal : {".", ","}, optional
        The decimal mark, if every number is like ``1,234``.
    missing : str, float or sequence of them, optional
        Further marks for a missing value, such as ``-999``. They apply to every variable.
    valid : float or sequence of floats, optional
        Numbers that are true values, though they look like such marks.
    separator : str, optional
        The character between cells. Commas, semicolons, tabs, bars and spaces are detected.
    encoding : str, optional
        By default it is guessed, among Unicode and the Windows code pages for Western European
        languages, Turkish, Cyrillic, Arabic, Chinese, Japanese and Korean. Set it if names are
        misspelt, as they will be in cp1250, often are in Turkish (cp1254), and may be in Chinese
        or Japanese.

    Returns
    -------
    DataFrame
        Floats, a column per variable, with a sorted index of (``unit``, ``time``). Times are
        periods, or integers where the file merely counts them. Variables keep the file's spelling.
        ``attrs["left_out"]`` says which units were left out and why, and ``attrs["notes"]`` what
        else you should know. :func:`analyse` reports both.

    Warns
    -----
    PanelWarning
        Of aggregates among the units, names without a match in another file, flags and forecasts.

    Raises
    ------
    PanelError
        If the file is ambiguous, damaged or too large, repeats a unit and period, has text
        among its numbers, or has a code for missing values in a variable that a formula uses.
    OSError
        If the file cannot be opened.

    Notes
    -----
    **Layouts.**

    - Long: a row per unit and period, a column per variable.
    - A row per indicator (OECD): as above, with one column of values and one that names them.
    - Units in columns (FRED, DataBank): a row per period, or per period and indicator.
    - Periods in columns (World Bank, IMF, Eurostat, BIS): a row per unit, or per unit and
      indicator.
    - A variable and a unit, or a variable and a period, in each heading: ``rate_BEL``,
      ``rate1974``, or two header rows. Unless the units are countries or US states, ``rate_A`` is
      split only if a formula names ``rate``.

    A variable that the file does not name is called ``value``.

    **Several files or sheets** are joined on unit and period. Units match by name, by a code that
    the files give (but not by a number), or by ISO country code. A variable without a name, or with
    one that clashes, is named after its file or sheet. Tables that each hold part of one variable
    are stacked. If each holds one unit, as the names of countries or the ``formulas`` show, the
    unit takes its name; for sheets, that is the default.

    Titles, footers, a closing row of totals, empty rows, columns of text and columns of notes,
    flags or codes are skipped. A name that is written only at the top of its block is carried down.
    Unit names that differ only in case, spacing or a final stop are
    one unit. Stata's value labels name units and periods; labelled variables keep their numbers.

    **Periods** may be written 1980, 1980 [YR1980], 1980Q1, 1980-Q1, Q1 1980, 1980M01, 1980-01,
    1980:01, Jan 1980, 198001, 1980.25 or 1980-W01, or as dates at the start or end of the period.
    A mark such as that of ``1998 (P)`` is ignored, and the fiscal year 1974-75 is 1974. Two-digit
    years are taken to end between 1950 and 2049. Daily dates follow on over weekends, if none
    falls on one. Stata's weeks, 52 to a year, are kept as their first days.

    **Numbers** may have a decimal comma, thousands marks, or a percent or currency sign
    throughout a column (``5%`` is 5). ``15.2k``, ``3M`` and ``1B`` are multiplied out, and
    Eurostat's flags (``11.7 p``) are set aside. An empty cell, ``NA``, ``N/A``, ``#N/A``, ``NaN``,
    ``null``, ``ND``, ``no data``, a colon, dots, a dash or a workbook's error cell is missing; as a
    unit, ``NA`` is Namibia.

    **Codes for missing values** are refused by the tests, on the sample that they use, and by a
    formula, on the units and periods selected here. A code is a number like -999, -99.99, 9999 or
    0, or a highest or lowest value that units share, which lies far from the values around it; or
    a number with a Stata label such as "Not available". Declare it ``missing`` or ``valid``. For a
    frame from elsewhere, replace it by NaN, or list it in the frame's ``attrs["valid"]``.

    **Gaps**, missing values and unequal spans are left for the tests to report. A row absent from
    a long file stays absent. Where units or periods are in columns, the periods before a unit's
    first value and after its last are dropped. Where periods are in columns, so is a row that is
    blank in all of them, or that has no value at the chosen frequency.

    **Limits.** 250 MB a file, on disk and unpacked; 2 million rows and 20 million cells; in a wide
    table, 10 million units times periods. Reading every number of a text file at these limits takes
    about 2.5 GB of memory. XML workbooks are read without entities or outside references.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "rates.csv")
    ...     _ = path.write_bytes(b"Land;Q1 1980;Q2 1980\\nNA;9,5;9,75\\nBE;..;14,1\\n")
    ...     data = read_panel(path)
    >>> data.reset_index()
      unit    time  value
    0   BE  1980Q2  14.10
    1   NA  1980Q1   9.50
    2   NA  1980Q2   9.75
    """
    if decimal not in (None, ".", ","):
        raise PanelError(f'{option("decimal")} must be "." or ",", not {decimal!r}.')
    try:
        true_values = list(map(float, as_list(valid)))
    except (TypeError, ValueError):
        raise PanelError(f"{option('valid')} must be numbers, not {valid!r}.") from None
    options = Options(
        unit=unit,
        time=as_list(time),
        indicator=as_list(indicator),
        variables=list(map(str, as_list(variables))),
        formulas=list(map(str, as_list(formulas))),
        where=conditions.parse(where),
        frequency=frequency_code(frequency),
        date_order=date_order,
        decimal=decimal,
        missing=as_list(missing),
    )
    paths = [Path(one).expanduser() for one in as_list(path)]
    sources = _load(paths, Loader(options, as_list(sheet), encoding, separator, len(paths) > 1))
    tables = [source.table for source in sources]
    on_rows, on_periods, on_units = conditions.sort_out(tables, options)
    contents = _arrange(sources, replace(options, where=on_rows), EACH in as_list(sheet))
    _keep_variables(contents, options.variables)
    if not contents.panel.notna().to_numpy().any():
        raise PanelError("Every value in the file is missing.")

    bounds = [("start", Condition("", ">=", start)), ("end", Condition("", "<=", end))]
    bounds = [(name, bound) for name, bound in bounds if bound.value is not None]
    selection.select_periods(contents, bounds + [("where", c) for c in on_periods], date_order)
    named = ([c.value for c in on_units if c.operator == how] for how in ("=", "!="))
    groups = selection.aggregates(contents)  # while all their parts are there
    selection.select_units(contents, next(named), next(named), by_where=True)
    asked = selection.named_units(contents, as_list(keep), options.where)
    selection.select_units(contents, as_list(keep), as_list(drop), by_where=False)
    if drop_aggregates:
        selection.drop_aggregates(contents, groups - asked)
    _note_estimates(contents)
    joining.note_unmatched(contents)
    if consecutive:
        selection.number_periods(contents)
    labelled = labelled_missing(tables, contents.panel.columns)
    contents.panel.attrs = {"valid": true_values, "labelled_missing": labelled}
    if options.formulas:
        _compute(contents, options.formulas)
    return _finished(contents, groups - asked, asked)


def _load(paths: list[Path], loader: Loader) -> list[Source]:
    if not paths:
        raise PanelError("No file was given. Pass a path, or a list of them.")
    sources = []
    for path in paths:
        with _about(path.name, len(paths) > 1):
            sources += loader.load(path)
    if loader.sheets and all(source.kind == "file" for source in sources):
        raise PanelError(f"Only workbooks have sheets. Leave out {option('sheet')}.")
    return sources


def _arrange(sources: list[Source], options: Options, every_sheet: bool) -> Contents:
    several, parts = len(sources) > 1, []
    are_units = (several or every_sheet) and joining.are_units(sources, options)
    for source in sources:
        with _about(source.place, several):
            parts.append(arrange(source.table, options, source.name, are_units))
        if len(parts[-1].variables) == 1 and not are_units:
            next(iter(parts[-1].variables.values())).extend(
                filter(None, [source.name, source.part])
            )
    contents = joining.join(sources, parts, options) if several else parts[0]
    # Rebuilt, so that the levels are sorted and typed alike whatever the layout.
    keys = contents.panel.index.to_frame(index=False).infer_objects()
    index = pd.MultiIndex.from_frame(keys, names=INDEX)
    contents.panel = contents.panel.set_axis(index).sort_index()
    return contents


@contextmanager
def _about(place: str, one_of_several: bool) -> Iterator[None]:
    try:
        yield
    except PanelError as error:
        if one_of_several:
            raise PanelError(f"In {place}: {error}") from None
        raise


def _keep_variables(contents: Contents, asked: list[str]) -> None:
    directory, kept = Directory(contents.variables), set()
    for text in asked:
        if not (found := directory.find(text)):
            hint = " For a formula, use formulas (--y or --x)." if "(" in text else ""
            raise PanelError(
                f"{option('variables')} asks for {quoted(text)}, but the file has "
                f"{offer(contents.variables, text)}.{hint}"
            )
        kept.update(found)
    if asked:
        contents.panel = contents.panel[[name for name in contents.panel if name in kept]]


def _note_estimates(contents: Contents) -> None:
    year, periods = contents.estimates_after, contents.panel.index.unique("time")
    if year and isinstance(periods, pd.PeriodIndex) and periods.max().year > year:
        remedy = (
            f"Leave them out with {option('end', str(year))}."
            if periods.min().year <= year
            else "This sample has no earlier ones."
        )
        contents.notes.append(
            f"For most units, the values after {year} are the provider's estimates or forecasts, "
            f"which are smoother than data. {remedy}"
        )


def _compute(contents: Contents, formulas: list[str]) -> None:
    panel, lagged = compute(contents.panel, contents.variables, formulas)
    periods = panel.index.get_level_values("time")
    for name in lagged:
        if not (observed := panel[name].notna()).any():
            raise PanelError(
                f"{quoted(name)} has no values: no unit has the periods that it needs."
            )
        # The other variables lose those first periods too, so that a balanced panel stays so.
        kept = periods >= periods[observed].min()
        panel, periods = panel[kept], periods[kept]
    contents.panel = panel


def _finished(contents: Contents, summing: set[Any], asked: set[Any]) -> pd.DataFrame:
    panel = contents.panel.set_axis(contents.panel.index.remove_unused_levels())
    units = panel.index.unique("unit").tolist()
    groups, kept = ([unit for unit in units if unit in some] for some in (summing, asked))
    for text in [*aggregates.warnings(groups, len(units)), *contents.notes]:
        warnings.warn(text, PanelWarning, stacklevel=3)
    codes = {name: contents.variables.get(name) for name in panel}
    details = {"left_out": contents.left_out, "notes": contents.notes, "aggregates": groups}
    panel.attrs |= details | {
        "kept": kept,
        "codes": {name: own for name, own in codes.items() if own},
    }
    return panel
