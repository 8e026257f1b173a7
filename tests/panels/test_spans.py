"""The samples "available" and "largest"."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import panelroots as pr
from oracles.samples import labelled, walks
from panelroots._numerics.spans import largest_block, longest_runs
from panelroots._panels.checked import check_panel

patterns = st.integers(0, 10**6).map(lambda seed: np.random.default_rng(seed).random((12, 5)) < 0.8)
quick = settings(max_examples=40, derandomize=True, deadline=None, database=None)
JUMPS = np.arange(12) == 7
STRETCHES = [(a, b) for a, b in itertools.combinations(range(13), 2) if not a < 7 < b]


def available(y, x=None):
    return check_panel(y, x, sample="available", unequal_spans=True)


@quick
@given(patterns)
def test_runs_and_blocks_against_trying_every_stretch(observed):
    for unit, run in zip(observed.T, longest_runs(observed, JUMPS).T, strict=True):
        _, a, b = max((b - a, a, b) for a, b in STRETCHES if unit[a:b].all())
        assert np.flatnonzero(run).tolist() == list(range(a, b))
    rows, units = largest_block(observed, JUMPS, 1)
    assert observed[rows][:, units].all()
    cells = max((b - a) * observed[a:b].all(axis=0).sum() for a, b in STRETCHES)
    assert observed[rows][:, units].size == cells


def test_available_keeps_the_longest_run_with_every_variable_and_names_the_rest():
    y, x = labelled(walks(1, 40, 5)), labelled(walks(2, 40, 5))
    y.loc[1975, "U0"] = x.loc[2000:, "U0"] = y.loc[:2003, "U1"] = np.nan
    x["U2"] = 3.0
    panel = available(y, x)
    assert [tuple(map(str, span)) for span in panel.sample.spans] == [
        ("1976", "1999"),
        *[("1970", "2009")] * 2,
    ]
    assert np.array_equal(np.isnan(panel.y), np.isnan(panel.x[0]))
    assert str(panel.sample) == (
        "N = 3, T = 24 to 40 by unit (1970 to 2009); "
        "left out (fewer than 10 consecutive periods): U1; left out (constant): U2"
    )


def test_a_period_that_no_unit_has_ends_a_run():
    y = labelled(walks(1, 40, 3)).drop(1980)
    for sample in ("available", "largest"):
        assert str(pr.hadri(y, sample=sample).sample.periods[0]) == "1981"


def test_the_largest_block_is_long_enough_to_test():
    y = labelled(walks(1, 20, 12))
    y.iloc[:14, 2:] = np.nan
    assert pr.hadri(y, sample="largest").sample.units == ("U0", "U1")


def test_other_faults_name_the_units_own_span():
    y = labelled(walks(1, 40, 3)).assign(U1=np.arange(40.0))
    y.loc[:1979, "U1"] = np.nan
    with pytest.raises(pr.PanelError, match="U1 from 1980 to 2009, y is an exact linear trend"):
        available(y)


@pytest.mark.parametrize("unequal_spans", [True, False])
def test_own_spans_are_offered_only_to_a_test_that_takes_them(unequal_spans):
    y, x = labelled(walks(1, 40, 3)), labelled(walks(2, 40, 3))
    with pytest.raises(pr.PanelError, match='sample="largest"') as refusal:
        check_panel(y, x.diff(), sample="strict", unequal_spans=unequal_spans)
    assert ("available" in str(refusal.value)) == unequal_spans


def test_when_nothing_is_left():
    y = labelled(walks(1, 40, 2))
    with pytest.raises(pr.PanelError, match=r"longest run without a gap has 7 \(U0, U1\)"):
        available(y.mask(np.tile(np.arange(40)[:, None] % 8 == 0, 2)))
    with pytest.raises(pr.PanelError, match=r"\(U0, U1\), a variable is constant"):
        available(0 * y)
    for sample in ("available", "largest"):
        with pytest.raises(pr.PanelError, match="spell their units alike"):
            pr.pedroni(y, y.add_prefix("other "), sample=sample)
