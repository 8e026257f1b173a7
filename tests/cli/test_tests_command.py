import csv
import os
import subprocess
import sys
import time

import pandas as pd
import pytest

import panelroots as pr
from panelroots._cli import analysis, progress
from panelroots._methods.progress import PROGRESS_FILE, announce
from systems import needs_links

RANDOM = {"draws": 39, "seed": 3}


def numbers(document):
    return {
        key: (value["statistic"], value["pvalue"], value["reject"])
        for test in document["tests"]
        for key, value in test["statistics"].items()
        if test["function"] != "robust_unit_root" or not document["x"]
    }


def from_library(results, level):
    return {k: (v.statistic, v.pvalue, v.pvalue <= level) for r in results for k, v in r.items()}


def test_unit_root_results_are_the_librarys(as_json, inputs):
    y, both = pr.read_panel(inputs / "clean.csv")["rate"], {"trend": "ct", "lags": 1}
    plain = [pr.pooled_unit_root, pr.im_pesaran_shin, pr.maddala_wu, pr.choi, pr.breitung]
    plain += [pr.harris_tzavalis, pr.levin_lin_chu]
    results = [
        pr.herwartz_maxand_walle(y, **both),
        pr.panic(y, **both, n_factors=1, **RANDOM),
        *(test(y, **both, **RANDOM) for test in plain),
        *(
            test(y, **both, **RANDOM)
            for test in (pr.robust_unit_root, pr.bootstrap_unit_root, pr.cips)
        ),
        pr.panel_stationarity(y, trend="ct", n_factors=1, **RANDOM),
        pr.hadri(y, trend="ct", **RANDOM),
        pr.cross_dependence(y, trend="ct", lags=2),
    ]
    flags = ["--trend=ct", "--lags=1", "--seed=3", "--level=0.2", "--n-factors=1"]
    document = as_json(inputs / "clean.csv", "--y", "RATE", *flags)
    assert numbers(document) == from_library(results, 0.2)
    assert document["y"] == "rate"
    independent = {
        key
        for test in document["tests"]
        for key, value in test["statistics"].items()
        if value["assumes_independence"]
    }
    assert independent == {"LLC", "IPS", "MW", "Hadri", "Z", "L", "Pm", "Breitung", "HT"}


def test_cointegration_results_are_the_librarys(as_json, inputs):
    data = pr.read_panel(inputs / "clean.csv")
    pair = data["rate"], data["inflation"]
    results = [
        pr.durbin_hausman(*pair, **RANDOM),
        *(
            test(*pair, **RANDOM)
            for test in (pr.pedroni, pr.kao, pr.variance_ratio, pr.slope_homogeneity)
        ),
        pr.error_correction(*pair, **RANDOM),
        pr.robust_cointegration(*pair, **RANDOM),
        pr.cointegrating_slopes(
            *pair, method="dols", slope=0, lags=1, leads=1, wild=True, **RANDOM
        ),
        pr.cross_dependence(pair[0], lags=2),
        pr.bootstrap_cointegration(*pair, **RANDOM),
    ]
    document = as_json(inputs / "clean.csv", "--y", "rate", "--x", "Inflation", "--seed", 3)
    assert numbers(document) == from_library(results, 0.05)
    for test, name in zip(document["tests"], ["rate", "inflation"], strict=False):
        own = pr.robust_unit_root(data[name], **RANDOM)
        assert (test["variable"], test["statistics"]["panel"]["pvalue"]) == (
            name,
            own["panel"].pvalue,
        )
        assert [unit["pvalue"] for unit in test["units"]] == own.units["pvalue"].tolist()


def test_the_table_is_narrow_complete_and_repeats(run, inputs):
    text = run("test", inputs / "clean.csv", "--y", "rate", "--all").stdout
    assert text == run("test", inputs / "clean.csv", "--y", "rate", "--all").stdout
    assert max(map(len, text.splitlines())) <= 100
    words = " ".join(text.split())
    assert "N = 5, T = 25 (1974 to 1998)" in words
    y, few = pr.read_panel(inputs / "clean.csv")["rate"], {"draws": 39}
    ips, s = pr.im_pesaran_shin(y, **few)["IPS"], pr.panel_stationarity(y, **few)["S"]
    assert f"IPS -0.402 {ips.pvalue:.3f} do not reject independent units [1]" in words
    assert f"S 2.701 {s.pvalue:.3f} reject any correlation" in words
    assert "Null: every unit is stationary" in words
    assert "Warning: The number of factors" in words
    assert "[1] The units are correlated" in words
    assert words.endswith("Verdict: inconclusive. The reasons are at the top.")


@pytest.mark.parametrize("regressors", [[], ["--x", "inflation"]])
def test_by_default_only_sound_statistics_are_shown(run, as_json, inputs, regressors):
    arguments = inputs / "clean.csv", "--y", "rate", *regressors
    short, whole = (run("test", *arguments, *flag).stdout for flag in ([], ["--all"]))
    assert len(short.splitlines()) < 0.7 * len(whole.splitlines())
    assert short.splitlines()[2].startswith("Verdict: ")
    assert whole.startswith(short.partition("Sample: ")[0])
    assert "other statistics with this null" in whole and "other statistics" not in short
    table, rest = short.split("Not shown. --all")
    shown = {line.split()[0] for line in table.splitlines() if " reject  " in f"{line}  "}
    for test in as_json(*arguments)["tests"]:
        for key, value in test["statistics"].items() if "units" not in test else ():
            assert not (value["cautions"] and key in shown)
            assert all(label in " ".join(rest.split()) for label in value["cautions"])
    assert "CD" in shown
    assert "Gt" in shown if regressors else "IPS, Maddala-Wu" in rest


def test_the_default_stays_short_when_every_test_suits(run, write_panel, tmp_path):
    text = run("test", write_panel(tmp_path / "a.csv", list("ABCDEFGHIJ"), periods=80)).stdout
    assert "No warning: IPS" in text
    assert len(text.splitlines()) < 60


@pytest.mark.parametrize(("walk", "verdict"), [(True, "no evidence"), (False, "stationary")])
def test_the_conclusion_follows_the_data(as_json, write_panel, tmp_path, walk, verdict):
    path = write_panel(tmp_path / "a.csv", list("ABCDEF"), periods=70, walk=walk)
    assert verdict in as_json(path, "--lags", 0)["verdict"]


def test_breaks_are_found_and_dated(run, as_json, inputs):
    path = inputs / "level_shift.csv"
    words = " ".join(run("test", path, "--draws", 99).stdout.split())
    assert "Verdict: stationary around breaks." in words
    assert "The new regime begins in 1990." in words
    plain, searched = as_json(path)["tests"][:2]
    assert "breaks" not in plain["settings"] and searched["settings"]["breaks"] == "unknown"
    assert {unit["break"] for unit in searched["units"]} == {"1990"}


@pytest.mark.parametrize(
    ("flags", "breaks"),
    [
        (["unknown"], "unknown"),
        (["1975,1990"], [1975, 1990]),
        (["1990", "u02=1975"], {f"u{k:02}": [1990] + [1975] * (k == 2) for k in range(1, 11)}),
    ],
)
def test_the_flag_for_breaks(as_json, inputs, flags, breaks):
    path = inputs / "level_shift.csv"
    document = as_json(path, *(f"--breaks={flag}" for flag in flags))
    own = pr.robust_unit_root(pr.read_panel(path)["y"], breaks=breaks, draws=19)
    assert document["verdict"] == "stationary around breaks"
    units = document["tests"][0]["units"]
    assert [unit["statistic"] for unit in units] == pytest.approx(own.units["statistic"].tolist())


def test_breaks_know_a_country_by_its_code(as_json, inputs):
    by_code, by_name = (
        as_json(inputs / "clean.csv", "--y", "rate", "--breaks", f"{unit}=1985")["tests"][0]
        for unit in ("FRA", "France")
    )
    assert by_code == by_name and "'France': ['1985']" in by_code["settings"]["breaks"]


@pytest.mark.parametrize(
    ("flag", "words"), [("1890", "Move or drop"), ("u99=1990", "The units are")]
)
def test_a_wrong_break_is_refused(run, inputs, flag, words):
    result = run("test", inputs / "level_shift.csv", "--breaks", flag)
    assert result.exit_code == 1 and words in result.output


@pytest.mark.parametrize("name", ["shuffled_rows", "european_spreadsheet", "years_in_columns"])
def test_an_ordinary_file_gives_the_clean_result(as_json, inputs, name):
    clean, other = (as_json(inputs / f"{n}.csv", "--y", "rate") for n in ("clean", name))
    assert numbers(other) == numbers(clean)


@pytest.mark.parametrize("command", ["test", "report"])
@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("duplicate_period", ["Canada", "1979"]),
        ("missing_row", ["France", "1985"]),
        ("late_start", ["Japan", "--sample common"]),
        ("constant_unit", ["Norway"]),
        ("exact_trend", ["Canada"]),
        ("too_short", ["5 found", "10 needed"]),
        ("absent", ["No such file", "absent.csv"]),
    ],
)
def test_bad_data_give_one_message(run, inputs, tmp_path, monkeypatch, command, name, words):
    monkeypatch.chdir(tmp_path)
    result = run(command, inputs / f"{name}.csv", "--y", "rate")
    assert (result.exit_code, result.stdout, result.stderr.count("Error")) == (1, "", 1)
    assert all(word in result.stderr for word in words)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Choose one with --y"),
        ("--y rates", "the file has 'rate', 'inflation'"),
        ("--y rate --x RATE", "both y and x"),
        ("--y rate --x inflation --x inflation", "twice"),
        ("--y rate --lags 20", "Too few periods: 25 found"),
        ("--y rate --lags -1", "not a number of lags"),
        ("--y rate --level 5", "give 0.05"),
        ("--y rate --level nan", "between 0 and 1"),
        ("--y rate --where country", "COLUMN=VALUE"),
        ("--y rate --encoding klingon", "--encoding"),
    ],
)
def test_bad_flags(run, inputs, flags, message):
    result = run("test", inputs / "clean.csv", "--json", *flags.split())
    assert result.exit_code != 0
    assert result.stdout == ""
    assert message in result.stderr


def test_the_sample_is_reported(as_json, inputs):
    common = as_json(inputs / "late_start.csv", "--y", "rate", "--sample", "common")["sample"]
    assert (common["start"], common["end"], common["n_units"]) == ("1978", "1998", 5)
    complete = as_json(inputs / "late_start.csv", "--y", "rate", "--sample", "complete")["sample"]
    assert (complete["dropped_units"], complete["n_periods"]) == (["Japan"], 25)


def test_unequal_spans_with_placebos(as_json, inputs):
    flags = "--y", "rate", "--sample", "available", "--placebos", 19
    document = as_json(inputs / "late_start.csv", *flags)
    robust, other = document["tests"][:2]
    assert document["sample"]["spans"][3] == ["1978", "1998"]
    assert [unit["periods"] for unit in robust["units"]] == [25, 25, 25, 21, 25]
    assert (other["sample"]["n_units"], other["sample"]["start"]) == (5, "1978")
    assert 0 <= other["statistics"]["HS"]["placebo"] <= 1


@pytest.mark.parametrize("command", ["test", "report"])
def test_ctrl_c_is_told_apart_from_a_failure(run, inputs, tmp_path, monkeypatch, command):
    def press_ctrl_c(*_):
        raise KeyboardInterrupt

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(analysis, "read_variables", press_ctrl_c)
    result = run(command, inputs / "clean.csv", "--y", "rate")
    assert (result.exit_code, result.stderr) == (130, "Interrupted.\n")


def test_a_long_run_says_what_it_is_doing(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_IN_LOG", (0.01, 0.01))
    with progress.watching():
        announce("cips, test 4 of 10")
        for _ in range(1000):
            if "cips, test 4 of 10" in (written := capsys.readouterr()).err:
                break
            time.sleep(0.01)
    assert ("cips, test 4 of 10" in written.err, written.out) == (True, "")
    assert PROGRESS_FILE not in os.environ


def test_reading_flags(as_json, inputs):
    flags = "--unit country --time year --variables rate --frequency Y --date-order DMY"
    flags += " --decimal . --missing -999 --separator , --encoding utf-8"
    flags += " --where country=Canada --where COUNTRY=japan"
    assert as_json(inputs / "clean.csv", *flags.split())["sample"]["units"] == ["Canada", "Japan"]


def test_a_sheet_is_chosen(as_json, inputs, tmp_path):
    table = pd.read_csv(inputs / "clean.csv")
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        table.to_excel(book, sheet_name="all", index=False)
        table[table.year > 1978].to_excel(book, sheet_name="late", index=False)
    assert as_json(tmp_path / "a.xlsx", "--y", "rate", "--sheet", 1)["sample"]["start"] == "1979"


@pytest.mark.parametrize(
    ("units", "periods", "skipped", "reason"),
    [
        (["A"], 30, ["cips", "panic", "cross_dependence"], "Too few units"),
        (list("ABCDE"), 12, ["panel_stationarity"], "Too few periods"),
    ],
)
def test_tests_that_cannot_run_are_listed(
    run, as_json, write_panel, tmp_path, units, periods, skipped, reason
):
    path = write_panel(tmp_path / "a.csv", units, periods=periods)
    document = as_json(path)
    assert [test["function"] for test in document["skipped"]] == skipped
    assert len(document["tests"]) == 14 - len(skipped)
    assert f"{skipped[0]}: {reason}" in run("test", path).stdout


def test_exports(run, as_json, inputs, tmp_path):
    arguments = [inputs / "clean.csv", "--y", "rate"]
    document = as_json(*arguments, "--csv", tmp_path / "a.csv", "--latex", tmp_path / "a.tex")
    rows = csv.DictReader((tmp_path / "a.csv").read_text(encoding="utf-8").splitlines())
    assert numbers(document) == {
        row["test"]: (float(row["statistic"]), float(row["pvalue"]), row["reject"] == "True")
        for row in rows
    }
    latex = (tmp_path / "a.tex").read_text(encoding="utf-8")
    pvalue = numbers(document)["IPS"][1]
    assert rf"IPS & $-0.402$ & ${pvalue:.3f}$ & do not reject & independent units & 1 \\" in latex
    assert r"S\_F" in latex
    assert latex.count("Null: every unit is stationary") == 1
    tables = latex.split(r"\begin{table}")[1:]
    assert all(table.count(r"\end{table}") == 1 and table.count(r"\\") < 35 for table in tables)


@needs_links
def test_exports_overwrite_only_when_forced_and_never_the_input(run, inputs, tmp_path):
    source, old, link = tmp_path / "data.csv", tmp_path / "old.csv", tmp_path / "link.csv"
    source.write_bytes((inputs / "clean.csv").read_bytes())
    old.write_text("mine", encoding="utf-8")
    link.symlink_to(source)
    for flags, message in [
        (["--csv", old], "--force"),
        (["--csv", source, "--force"], "input file"),
        (["--latex", link, "--force"], "input file"),
        (["--csv", tmp_path, "--force"], "not an ordinary file"),
        (["--csv", old, "--latex", old, "--force"], "same path"),
        (["--csv", old, "--latex", tmp_path / "no" / "a.tex", "--force"], "no folder"),
    ]:
        result = run("test", source, "--y", "rate", *flags)
        assert result.exit_code == 1
        assert message in result.stderr
    assert old.read_text(encoding="utf-8") == "mine"
    assert source.read_bytes() == (inputs / "clean.csv").read_bytes()
    assert run("test", source, "--y", "rate", "--csv", old, "--force").exit_code == 0
    assert old.read_text(encoding="utf-8").startswith('"test"')
    assert len(list(tmp_path.iterdir())) == 3


def test_help_waits_for_neither_plots_nor_jupyter():
    code = "import sys, panelroots._cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "papermill", "nbformat", "IPython"} & set(loaded)
