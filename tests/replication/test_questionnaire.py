"""The questionnaire's advice, on a contest whose rates are made up."""

import pandas as pd
import pytest

from panelroots.replication import questionnaire, summary
from panelroots.replication._records import CONTEST_COLUMNS, RESULTS_FOLDER
from panelroots.replication.contest import CASES
from panelroots.replication.questionnaire import Adviser

DH = "DH_p, simulated"
POWERS = {
    "unit root": {"robust": 60, "PANIC": 50, "HS": 70, "IPS, BIC": 40},
    "stationarity": {"S_F": 60, "S": 50, "Hadri, Bartlett": 90},
    "cointegration": {"robust": 60, DH: 90, "ADF_group": 40},
}
NOT_RUN = pd.DataFrame(columns=CONTEST_COLUMNS)


def contest(*changes):
    """Every size is 5, but for `changes`, which are rows."""
    rows = [(n, c, t, 5, power) for n in CASES for c in CASES[n] for t, power in POWERS[n].items()]
    rates = pd.DataFrame([*rows, *changes], columns=CONTEST_COLUMNS)
    return rates.drop_duplicates(["null", "case", "test"], keep="last")


def text(rates, null, *features):
    return " ".join(Adviser(rates).advise(null, features).paragraphs)


@pytest.mark.parametrize("rates", [contest(), NOT_RUN], ids=["run", "not run"])
@pytest.mark.parametrize(
    ("null", "features", "test", "words"),
    [
        ("unit root", [], "robust", "`robust_unit_root`."),
        ("unit root", ["drift"], "robust", 'trend="ct"'),
        ("unit root", ["drift", "variance rises"], "robust", "`herwartz_maxand_walle` beside"),
        ("unit root", ["common trend"], "PANIC", "ten units"),
        ("unit root", ["common trend", "unequal spans"], "PANIC", "balanced"),
        ("unit root", ["common trend", "variance falls"], "robust", "needs a steady variance"),
        ("cointegration", ["common factors"], DH, "durbin_hausman"),
        ("cointegration", ["common factors", "noise"], "robust", "noisy x"),
        ("cointegration", ["drift"], "robust", "`robust_cointegration`."),
        ("stationarity", ["common factors"], "S_F", "slow reversion"),
    ],
)
def test_the_advice_is_the_guides(rates, null, features, test, words):
    assert Adviser(rates).advise(null, features).test == test
    assert words in text(rates, null, *features)
    assert ("was not run" in text(rates, null, *features)) == rates.empty


@pytest.mark.parametrize(
    "row",
    [
        ("unit root", "common trend", "PANIC", 13, 50),
        ("unit root", "common trend", "PANIC", 5, 0),
        ("cointegration", "common factors", DH, 13, 90),
        ("cointegration", "common factors", DH, 5, 55),
    ],
)
def test_the_contest_can_overrule_a_specialist(row):
    assert Adviser(contest(row)).advise(row[0], [row[1]]).test == "robust"


def test_distortions_that_cancel_in_a_pair_do_not_make_a_test_safe():
    rates = contest(
        ("unit root", "noise", "robust", 11, 30),
        ("unit root", "noise + variance falls", "robust", 7, 44),
        ("unit root", "noise", "HS", 70, 99),
    )
    advice = Adviser(rates).advise("unit root", ["variance falls", "noise"])
    assert advice.tried
    assert advice.records["robust"] == (11, 30)
    assert "HS" not in [row[0] for row in Adviser(rates).comparison("unit root", advice.cases[1:])]


def test_a_placebo_is_advised_only_where_it_measures_size_independently():
    both = ["common trend", "unequal scales"]
    assert "Run `placebo`" in text(contest(), "unit root", *both)
    assert "placebo" not in text(contest(), "cointegration", *both)
    assert "`placebo` measures power" in text(contest(), "stationarity", *both)


def test_a_combination_that_was_not_tried_says_so_and_takes_the_worst():
    rates = contest(
        ("unit root", "noise", "robust", 11, 70), ("unit root", "T = 25", "robust", 3, 20)
    )
    said = text(rates, "unit root", "noise", "T = 25")
    for words in ("did not try this combination", "**11%** of true", "**20%** of", "little power"):
        assert words in said


def test_a_feature_that_was_not_tried_is_not_passed_off_as_none():
    assert "did not try this case" in text(contest(), "cointegration", "spatial")
    roles = [row[2] for row in Adviser(contest()).comparison("cointegration", ["spatial"])]
    assert "a rival" not in roles
    assert questionnaire.overview(contest()).loc["spatial", "cointegration"] == "robust: not tried"


def test_a_test_that_lost_its_size_gets_a_warning_and_no_power():
    lost = [("stationarity", "variance falls", test, 16, 77) for test in POWERS["stationarity"]]
    assert "No test of this null" in text(contest(*lost), "stationarity", "variance falls")
    said = text(contest(lost[0]), "stationarity", "variance falls")
    assert "Do not trust a rejection" in said
    assert "77" not in said
    assert Adviser(contest(lost[0])).comparison("stationarity", ["variance falls"]) == [
        ("S_F", "panel_stationarity", "advised", "16%", "–", "21 of 22"),
        ("Hadri, Bartlett", "hadri", "a rival", "5%", "90%", "22 of 22"),
        ("S", "panel_stationarity", "a rival", "5%", "50%", "22 of 22"),
    ]


def test_the_controls_reach_the_advice():
    asked = questionnaire.explorer(contest()).at(null="cointegration", links="common factors")
    assert "durbin_hausman" in asked.text()
    assert "durbin_hausman" not in asked.at(short=True).text()


def test_unknown_words_are_refused():
    with pytest.raises(ValueError, match="'breaks' is not a feature"):
        Adviser(NOT_RUN).advise("unit root", ["breaks"])
    with pytest.raises(ValueError, match="null must be one of"):
        Adviser(NOT_RUN).advise("slope")


def test_the_rates_are_the_builds_or_none(tmp_path, monkeypatch):
    monkeypatch.setenv(RESULTS_FOLDER, str(tmp_path))
    assert summary.contest_rates().empty
    contest().to_csv(tmp_path / "contest.csv", index=False)
    pd.testing.assert_frame_equal(summary.contest_rates(), contest())
