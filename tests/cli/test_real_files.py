"""Files as providers give them: each holds the clean panel, and must give its result."""

import re
import shlex
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import panelroots as pr
from panelroots._panels.aggregates import is_aggregate

pytestmark = pytest.mark.usefixtures("among_the_files")
DOWNLOADS = Path(__file__).parents[3] / "shared" / "data" / "downloads"
CLEAN = {"HS": -1.181, "CIPS": -3.231, "IPS": -0.402, "S": 2.701}
WITH_X = {"DH_g": 3.528, "mean": -2.200}


@pytest.fixture
def among_the_files(inputs, monkeypatch):
    monkeypatch.chdir(inputs)


def statistics(document, keys):
    found = {k: v["statistic"] for test in document["tests"] for k, v in test["statistics"].items()}
    return {key: round(found[key], 3) for key in keys}


def remedies(message):
    """The groups of flags that a message prints in brackets, each with its values."""
    groups = re.findall(r"""\((--(?:'[^']*'|"[^"]*"|[^'")])*)\)""", message)
    switches = ("--consecutive", "--drop-aggregates")
    return [shlex.split(group) for group in groups if " " in group or group in switches]


@pytest.mark.parametrize(
    "command",
    [
        "wdi_with_world.csv --where 'Country Name!=World'",
        "wdi_with_world.csv --drop WLD",
        "wdi_with_world.csv --drop-aggregates",
        "wdi_with_world.csv",
        "wide_average_column.csv",
        "wide_average_column.csv --where country!=Average",
        "eurostat_two_indicators.tsv --y RATE",
        "eurostat_two_indicators.tsv --where indic=RATE",
        "wide_two_variables.csv --y rate --x inflation",
        "databank_countries_in_columns.csv --y rate",
        "one_unit_longer.csv --y rate --where year>=1974",
        "one_unit_longer.csv --y rate --sample largest",
        "ragged.csv --y rate --start 1974 --end 1998 --drop Newland",
        "levels.csv --y log(level)",
        "wdi_rate.csv wdi_inflation.csv --y rate --x inflation",
        "wdi_download.zip wdi_inflation.csv --y XX.RATE --x inflation",
        "sheet_per_variable.xlsx --sheet * --y rate --x inflation",
        "sheet_per_variable.xlsx --y rate --x inflation",
        "sheet_per_variable.xlsx --sheet 0 --y rate",
        "two_constant_units.csv --y rate --sample available",
        "trading_days.csv --consecutive",
        "weo_trailing_column.xls --y rate",
        "eurostat_flags.tsv",
        "spreadsheet_2003_xml.xls",
        "name_on_first_row.xlsx --y rate",
        "two_header_rows.xlsx --y rate",
        "stata_reshape_wide.csv --y rate --x inflation",
        "fiscal_years.csv --y rate",
        "provisional_year.csv --y rate",
        "thousands_k.csv",
        "datamapper.csv",
        "oecd_with_labels.csv --where Measure=rate",
        "oecd_with_labels.csv --where Measure=RAT",
        "oecd_with_labels.csv --y rate --x INF",
        "stata_tq_and_year.dta --y rate",
        "ifs_blank_headings.xlsx --y rate",
        "faostat.csv --y rate",
        "oecd_labelled_headings.csv --y rate",
        "eurostat_sdmx.csv",
        "eurostat_browser.xlsx",
        "eurostat_browser.xlsx --unit TIME",
    ],
)
def test_as_the_clean_file(as_json, command):
    document, expected = as_json(*shlex.split(command)), WITH_X if "--x" in command else CLEAN
    assert (document["sample"]["n_units"], document["sample"]["n_periods"]) == (5, 25)
    assert statistics(document, expected) == expected


@pytest.mark.parametrize(
    ("command", "extent", "expected"),
    [
        ("clean.csv --y D.rate", (24, "1975"), {"HS": -2.428, "CIPS": -6.039}),
        ("clean.csv --y diff(rate) --x inflation", (24, "1975"), {}),
        ("fiscal_years_2000.csv --y rate", (12, "2000"), {"HS": -0.915, "CIPS": -3.369}),
        ("one_unit_large_scale.csv --y rate", (25, "1974"), {"S": 2.701}),
    ],
)
def test_other_right_values(as_json, command, extent, expected):
    document = as_json(*shlex.split(command))
    assert (document["sample"]["n_periods"], document["sample"]["start"]) == extent
    assert statistics(document, expected) == expected


def test_the_flag_and_the_formula_remove_the_same_means(as_json):
    flag, formula = (
        as_json("clean.csv", "--y", "rate", "--demean"),
        as_json("clean.csv", "--y", "demean(rate)"),
    )
    assert statistics(flag, ["IPS"]) == statistics(formula, ["IPS"]) != {"IPS": CLEAN["IPS"]}


@pytest.mark.parametrize(
    ("command", "count"),
    [
        ("eurostat_two_indicators.tsv", 1),
        ("wide_two_variables.csv", 1),
        ("long_series_names.csv", 1),
        ("faostat.csv", 1),
        ("clean.csv --x rate", 1),
        ("ifs_blank_headings.xlsx", 2),
        ("ragged.csv --y rate", 3),
        ("ragged.csv --y rate --sample common", 3),
        ("ragged.csv --y rate --sample complete", 3),
        ("late_start.csv --y rate", 5),
        ("missing_row.csv --y rate", 4),
        ("two_constant_units.csv --y rate", 1),
        ("exact_trend.csv --y rate", 1),
        ("trading_days.csv", 4),
        ("clean.csv --y log(inflation)", 1),
        ("clean.csv --y 1/(rate-9.25)", 1),
    ],
)
def test_every_remedy_that_a_refusal_prints_works(run, command, count):
    words = shlex.split(command)
    refused = run("test", *words)
    assert (refused.exit_code, len(remedies(refused.stderr))) == (1, count), refused.stderr
    for remedy in remedies(refused.stderr):
        assert (again := run("test", *words, *remedy)).exit_code == 0, again.stderr


def test_the_remedy_in_a_note_gives_the_clean_result(run, as_json):
    words = shlex.split("one_unit_longer.csv --y rate --sample complete")
    note = next(text for text in run("test", *words).stdout.split("\n\n") if "Note:" in text)
    assert "keeps N = 5, T = 25" in " ".join(note.split())
    assert statistics(as_json(*words, *remedies(note)[0]), CLEAN) == CLEAN


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("sentinel_999.csv", "-999"),
        ("sentinel_999.csv --y log(y+1000)", "-999"),
        ("sentinel_zero.csv", "0"),
        ("sentinel_leading.csv", "-99.99"),
        ("labelled_missing.dta", "-99"),
    ],
)
def test_a_code_is_refused_and_both_remedies_work(run, as_json, command, code):
    words = shlex.split(command)
    missing, valid = remedies(run("test", *words).stderr)
    assert (missing, valid) == (["--missing", code, "--sample", "available"], ["--valid", code])
    assert as_json(*words, *missing)["sample"]["spans"]
    as_data = as_json(*words, *valid)
    assert not as_data["sample"]["spans"]
    assert "missing" not in str(as_data["skipped"])


def test_without_their_codes_the_walks_keep_their_unit_roots(as_json):
    flags = "--missing", "-999", "--sample", "available", "--draws", 99
    assert as_json("sentinel_999.csv", *flags)["tests"][0]["statistics"]["panel"]["pvalue"] > 0.1


def test_a_report_takes_a_true_value_in_every_part(run, tmp_path):
    result = run("report", "sentinel_999.csv", "--valid", -999, "--placebos", 0, "-o", tmp_path)
    assert result.exit_code == 0, result.stderr
    assert "looks like a code" not in (tmp_path / "sentinel_999-report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "n_units", "totals"),
    [
        ("ru_totals.xlsx", 4, ["Российская Федерация", "Центральный федеральный округ"]),
        ("cn_total.csv", 3, ["全国"]),
        ("es_total.csv", 3, ["Total Nacional"]),
        ("us_metros_total.csv", 3, ["United States"]),
    ],
)
@pytest.mark.parametrize("y", ["value", "log(value)"])
def test_totals_are_left_out_and_can_be_brought_back(as_json, name, n_units, totals, y):
    document = as_json(name, "--y", y)
    assert document["sample"]["n_units"] == n_units
    assert document["sample"]["left_out"] == [{"unit": u, "reason": "aggregates"} for u in totals]
    again = as_json(name, "--y", y, *remedies(document["notes"][0])[0])
    assert set(again["sample"]["units"]) == {*document["sample"]["units"], totals[0]}


@pytest.mark.parametrize(
    "flags", ["--keep World --keep Japan", "--where country=World --where country=Japan"]
)
def test_an_aggregate_that_is_asked_for_is_tested(as_json, flags):
    assert as_json("wdi_with_world.csv", *flags.split())["sample"]["units"] == ["Japan", "World"]


def test_an_aggregate_is_not_in_the_mean_that_a_formula_removes(as_json):
    words = "es_total.csv", "--y", "demean(value)"
    assert as_json(*words)["tests"] == as_json(*words, "--drop", "Total Nacional")["tests"]


def test_a_common_series_is_one_series_but_may_be_a_regressor(as_json):
    alone = as_json("square_and_common_series.csv", "--y", "oil")
    assert alone["sample"]["n_units"] == 1
    assert "All 6 units have the same values" in alone["notes"][0]
    beside = as_json("square_and_common_series.csv", "--y", "gdp", "--x", "oil")
    assert beside["sample"]["n_units"] == 6


def test_a_refusal_gives_each_choices_sample_and_the_unit_that_causes_the_loss(run):
    message = run("test", "ragged.csv", "--y", "rate").stderr
    assert re.search(r"--sample available.*N = 5, T = 25 to 27 .*without Newland", message)
    assert re.search(r"--sample largest.*N = 5, T = 25 \(1974 to 1998\)", message)
    assert "N = 6, T = 6 (1993 to 1998), cut short by Newland." in message
    assert "no row for 2019-01-21" in run("test", "trading_days.csv").stderr


def test_the_output_names_the_units_and_those_left_out(run, as_json):
    words = "ragged.csv", "--y", "rate", "--sample", "available", "--where", "country!=Japan"
    text = run("test", *words).stdout
    assert "Units: Belgium, Canada, France, Norway\n" in text
    assert "Left out (fewer than 10 consecutive periods): Newland\n" in text
    assert "Japan" not in text  # which was not asked for
    assert "Sample: N = 4, T = 25 (1974 to 1998); the largest balanced block" in text
    assert [one["unit"] for one in as_json(*words)["sample"]["left_out"]] == ["Newland", "Japan"]


def test_unmatched_names_are_reported_even_with_a_refusal(run, tmp_path):
    other = tmp_path / "prices.csv"
    other.write_text(
        Path("wdi_inflation.csv").read_text(encoding="utf-8").replace("Japan,JPN", "Nippon,XXN"),
        encoding="utf-8",
    )
    words = "wdi_rate.csv", other, "--y", "rate", "--x", "inflation"
    for result in (run("test", *words), run("test", *words, "--sample", "available")):
        assert "in wdi_rate.csv, 'Japan'; in prices.csv, 'Nippon'" in " ".join(
            result.output.split()
        )


def test_a_report_on_two_files_and_a_formula(run, tmp_path):
    words = "wdi_with_world.csv", "wdi_inflation.csv", "--y", "log(XX.RATE)", "--x", "inflation"
    result = run("report", *words, "--drop-aggregates", "--placebos", 0, "-o", tmp_path / "a")
    assert result.exit_code == 0, result.stderr
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "log(XX.RATE) on inflation" in page
    assert "Left out (aggregates): World" in page


def test_log_gdp_per_head_in_the_layout_of_the_penn_world_table(as_json, tmp_path):
    table = pd.read_csv("ragged.csv").rename(columns={"inflation": "i_cig"})
    table = table.assign(countrycode=table["country"].str[:3], currency_unit="Euro", pop=7.0)
    table = table.assign(rgdpna=7 * np.exp(table.pop("rate")), i_cig="Extrapolated")
    with pd.ExcelWriter(tmp_path / "pwt.xlsx") as book:
        pd.DataFrame({"Table, version 10": ["See the website"]}).to_excel(book, sheet_name="Info")
        pd.DataFrame({"Variable name": ["pop"], "Definition": ["2017"]}).to_excel(
            book, sheet_name="Legend"
        )
        table.to_excel(book, sheet_name="Data", index=False)
    flags = "--y", "log(rgdpna/pop)", "--start", 1974, "--end", 1998, "--sample", "available"
    assert statistics(as_json(tmp_path / "pwt.xlsx", *flags), CLEAN) == CLEAN


def test_years_that_reach_back_to_the_first(as_json, tmp_path):
    text = Path("clean.csv").read_text(encoding="utf-8") + "Belgium,1,2,3\nBelgium,1000,4,5\n"
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    assert (
        statistics(as_json(tmp_path / "a.csv", "--y", "rate", "--sample", "available"), CLEAN)
        == CLEAN
    )


def test_no_input_is_overwritten(run, tmp_path):
    second = tmp_path / "b.csv"
    second.write_bytes(Path("wdi_inflation.csv").read_bytes())
    result = run("test", "wdi_rate.csv", second, "--y", "rate", "--csv", second, "--force")
    assert "is the input file" in result.stderr


@pytest.mark.skipif(not DOWNLOADS.is_dir(), reason="these files may not be redistributed")
@pytest.mark.parametrize(
    ("name", "options", "cell", "value"),
    [
        ("oecd_stat_a.xls", {"frequency": "Y"}, ("Australia", "2021"), 1.48),
        ("oecd_stat_a.xls", {"frequency": "Y"}, ("Brazil", "2020"), 4.8725),
        ("weo_b.xls", {"formulas": "PCPIPCH"}, ("Afghanistan, Rep. of.", "2009"), 9.463),
        ("oecd_explorer_vc.csv", {"formulas": "Seed"}, ("AUS: Australia", "2006"), 36.898328),
        ("eurostat_sdg_08_10.csv", {"indicator": "unit"}, ("Albania", "2020"), 4710),
    ],
)
@pytest.mark.filterwarnings("ignore::panelroots.PanelWarning")
def test_real_downloads(name, options, cell, value):
    assert pr.read_panel(DOWNLOADS / name, **options).loc[cell].to_numpy().flat[0] == pytest.approx(
        value
    )


@pytest.mark.skipif(not DOWNLOADS.is_dir(), reason="these files may not be redistributed")
def test_the_aggregates_are_those_without_a_region_in_the_world_banks_own_list():
    with zipfile.ZipFile(path := DOWNLOADS / "wdi_inflation.zip") as archive:
        name = next(name for name in archive.namelist() if name.startswith("Metadata_Country"))
        listed = pd.read_csv(archive.open(name))
    groups = listed["Region"].isna()
    for column in ("TableName", "Country Code"):
        assert listed[column].map(is_aggregate).equals(groups)
    kept = pr.read_panel(path, drop_aggregates=True, unit="Country Code").index.unique("unit")
    assert set(kept) <= set(listed["Country Code"][~groups])
    assert len(kept) > 180
