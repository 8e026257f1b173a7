"""A release's calls give its numbers, to rounding, whether or not they draw at random."""

import pickle

import pytest

from promises import breaks
from promises.calls import evaluate, outline
from promises.releases import each_release, entries, read


@pytest.mark.parametrize(("call", "old"), entries("values.json"))
def test_a_call_gives_the_same_values(call, old):
    assert list(breaks.in_value(old, outline(evaluate(call)))) == []


@each_release
def test_its_data_folder_gives_the_same_panels(release, use_data_folder):
    use_data_folder(release)
    old = read(release / "archive_values.json")
    assert list(breaks.in_value(old, {call: outline(evaluate(call)) for call in old})) == []


@each_release
def test_a_pickled_result_opens(release):
    pytest.importorskip("pandas", "3", reason="an older pandas cannot read the tables inside")
    result = pickle.loads((release / "result.pickle").read_bytes())
    again = evaluate("pr.cips(y, lags=1, draws=19)")
    assert list(breaks.in_value(outline(result), outline(again))) == []
    assert repr(result) == repr(again)
