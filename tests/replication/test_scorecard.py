import numpy as np
import pandas as pd
import pytest

from panelroots.replication import scorecard, summary, tables
from panelroots.replication.page import Page


def cells_for(table, column, scale, gap, se):
    printed = scorecard.published(table).iloc[::-1]
    ours = printed.drop(columns=[column, "note"], errors="ignore")
    return ours.assign(replicated=(printed[column] + gap) / scale, se=se / scale, replications=1)


@pytest.mark.parametrize(("gap", "verdict"), [(3.04, "reproduced"), (-3.06, "differs")])
def test_the_verdict_allows_three_errors_and_half_a_digit(gap, verdict):
    cells = cells_for("westerlund_table3", "percent", 100, gap, se=1)
    compared = scorecard.compare("westerlund_table3", "printed", cells)
    assert set(compared["verdict"]) == {verdict}
    assert compared["row"].tolist() == list(range(71, -1, -1))
    assert np.allclose(compared["se"], 1)


def test_doubtful_cells_are_not_scored():
    table = "harris_leybourne_mccabe_table2c"
    compared = scorecard.compare(table, "printed", cells_for(table, "rate", 1, 0, 0.01))
    assert compared["verdict"].value_counts().to_dict() == {"reproduced": 320, "unscored": 40}
    assert scorecard.totals(compared)["scored"].item() == 320


def test_a_published_cell_cannot_be_left_out():
    cells = cells_for("westerlund_table3", "percent", 100, 0, 1)
    with pytest.raises(ValueError, match="one for one"):
        scorecard.compare("westerlund_table3", "printed", cells.iloc[1:])


def card(table, reading, reproduced, scored=100):
    verdicts = ["reproduced"] * reproduced + ["differs"] * (scored - reproduced)
    return pd.DataFrame({"table": table, "reading": reading, "verdict": verdicts})


def test_totals_take_the_reconciled_reading_even_when_it_is_worse():
    both = [card("westerlund_table1", "printed", 60), card("westerlund_table1", "reconciled", 50)]
    totals = scorecard.paper_totals(pd.concat([*both, card("westerlund_table2", "printed", 7)]))
    assert totals.loc["Westerlund"].to_dict() == {"scored": 200, "printed": 67, "reconciled": 57}


def test_an_empirical_comparison_reports_differences_and_decisions():
    ours = pd.DataFrame({"summary": ["median", "mean"], "pvalue": [0.01, 0.02]})
    compared = tables.empirical("diiorio_fachin_fisher", ours, {"pvalue": "pvalue"})
    assert np.allclose(compared["difference"], [-0.01, -0.12])
    assert compared["decision_agrees"].tolist() == [True, False]


def test_names_in_a_table_stay_text():
    frame = pd.DataFrame({"<i>": ["<script>"]}, index=["<b>"])
    html = tables.table_html(frame, "<u>", 2, folded=False)
    assert not any(tag in html for tag in ("<i>", "<script>", "<b>", "<u>"))


def test_a_false_claim_fails_only_a_standard_build():
    Page(quick=True).claim("all is well", False)
    with pytest.raises(AssertionError, match="all is well"):
        Page().claim("all is well", [True, False])


def test_without_the_archive_a_page_says_that_it_has_a_stand_in(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("PANELROOTS_DATA", str(tmp_path))
    assert set(Page().load("fisher_oecd")["source"]) == {"Parity"}
    assert "stands in for fisher_oecd" in capsys.readouterr().out


def test_a_glued_value_that_does_not_exist_is_sent_as_words(monkeypatch):
    sent = {}
    monkeypatch.setattr("panelroots.replication.page.report", sent.__setitem__)
    Page().glue(gap=np.float64("nan"), count=np.int64(3))
    assert sent["glue"] == {"gap": "[not available]", "count": 3}


def test_each_cell_has_its_margin_and_evidence():
    cells = cells_for("westerlund_table3", "percent", 100, 0, se=2)
    stated = scorecard.compare("westerlund_table3", "printed", cells.assign(evidence="program"))
    reconciled = scorecard.compare("westerlund_table3", "reconciled", cells)
    assert np.allclose(stated["margin"], 6.05)
    assert (set(stated["evidence"]), set(reconciled["evidence"])) == ({"stated"}, {"inferred"})
    layout = tables.beside(stated, ["b", "T", "N"], ["phi", "test"], 2, margins=True)
    assert tables.table_html(layout, "", 2, folded=False).count(">±6.05<") == 72


def test_our_rate_and_the_margin_can_have_a_further_digit():
    cell = {"T": 30, "N": 10, "published": 0.03, "replicated": 0.0162, "margin": 0.0118}
    cells = pd.DataFrame([cell | {"verdict": "differs"}])
    text = tables.beside(cells, ["T"], ["N"], 2, margins=True, our_digits=3).iloc[0, 0]
    assert text.startswith("0.03 / 0.016 ≠") and text.endswith("±0.012")


def test_a_scorecard_of_the_first_format_gains_the_new_columns(tmp_path, monkeypatch):
    cells = cells_for("westerlund_table3", "percent", 100, 0, se=2)
    whole = scorecard.compare("westerlund_table3", "reconciled", cells)[scorecard.COLUMNS]
    whole.drop(columns=["evidence", "margin"]).to_csv(tmp_path / "scorecard.csv", index=False)
    monkeypatch.setenv("PANELROOTS_RESULTS", str(tmp_path))
    pd.testing.assert_frame_equal(summary.cells(None), whole.reset_index(drop=True))


def test_the_breakdown_never_takes_the_better_reading_cell_by_cell():
    good, bad = "reproduced", "differs"
    common = {"table": "westerlund_table1", "row": range(5), "published": [0.4, 0.5, 50, 50, 99.5]}
    common |= {"se": 1, "margin": [3, 3, 10, 10.1, 12]}
    stated = {"reading": "printed", "evidence": "stated", "verdict": [good, good, bad, bad, bad]}
    reconciled = {"reading": "reconciled", "verdict": [good, bad, good, good, bad]}
    reconciled["evidence"] = ["program", "program", "program", "inferred", "inferred"]
    cells = pd.concat([pd.DataFrame(common | reconciled), pd.DataFrame(common | stated)])
    counts = {"stated": 1, "program": 1, "inferred": 1, "differs": 2}
    assert scorecard.breakdown(cells).loc["Westerlund"].to_dict() == counts
    assert list(scorecard.final(cells)["kind"]) == ["extreme", "sharp", "sharp", "wide", "extreme"]


def test_the_root_mean_square_is_that_of_z():
    cells = cells_for("westerlund_table3", "percent", 100, np.linspace(-1, 4, 72), se=1)
    compared = scorecard.compare("westerlund_table3", "printed", cells)
    row = tables.verdicts(compared).loc["Table 3", "stated design"]
    assert row["r.m.s. of z"] == pytest.approx(np.sqrt((compared["z"] ** 2).mean()))
