"""The comparisons notice each kind of break, and let additions pass."""

from dataclasses import make_dataclass, replace
from typing import NamedTuple

import click
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook

from promises import breaks, surface
from promises.calls import evaluate, outline
from promises.releases import run_code


def found(old, new):
    return "; ".join(breaks.in_name(surface.describe(old), surface.describe(new)))


@pytest.mark.parametrize(
    ("new", "fault"),
    [
        (lambda a, b=1, c=0, *, d=2, e=3, **more: 0, ""),
        (lambda a, b=1, d=2, **more: 0, ""),
        (lambda a, *, d=2, **more: 0, "b is gone"),
        (lambda a, c=0, b=1, *, d=2, **more: 0, "b has left position 1"),
        (lambda a, *, b=1, d=2, **more: 0, "b has left position 1"),
        (lambda a, /, b=1, *, d=2, **more: 0, "a cannot be given by name"),
        (lambda a, b=2, *, d=2, **more: 0, "b has lost its default 1"),
        (lambda a, b=1, *, d, **more: 0, "d has lost its default 2"),
        (lambda a, b=1, *, d=2, e, **more: 0, "e is new and required"),
        (lambda a, b=1, *, d=2: 0, "*more is gone"),
        (3, "it cannot be called"),
    ],
)
def test_signatures(new, fault):
    assert found(lambda a, b=1, *, d=2, **more: 0, new) == fault


def test_classes_and_constants():
    def made(bases=(ValueError,), **members):
        return type("Made", bases, {"__module__": "panelroots", **members})

    old = made(size=property(len), draw=lambda self, ax=None: 0)
    assert found(old, made(size=0, draw=lambda self, ax=None, key=0: 0, more=1)) == ""
    assert found(old, made(draw=old.draw)) == "size: it is gone"
    assert found(old, made(size=0, draw=lambda self: 0)) == "draw: ax is gone"
    assert found(old, made((Exception,), size=0, draw=old.draw)) == "bases lack ValueError"
    assert "b: it is gone" in found(make_dataclass("Old", "ab"), make_dataclass("New", "a"))
    assert found({"a": 1}, {"b": 1}) == "keys lack a"

    class Pair(NamedTuple):
        a: int

    class Longer(NamedTuple):
        a: int
        b: int = 0

    assert found(Pair, Longer) == "its fields are no longer ['a']"


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ({"type": click.Choice("ab")}, {"type": click.Choice("abc"), "multiple": True}, ""),
        ({"type": click.Choice("ab")}, {"type": click.Choice("a")}, "has fewer choices"),
        ({}, {"type": click.Choice("a")}, "has fewer choices"),
        ({"type": click.IntRange(0)}, {"type": click.IntRange(0, 9)}, "has a narrower range"),
        ({"default": 1}, {"default": 2}, "has another default"),
        ({"multiple": True}, {}, "cannot be repeated"),
        ({}, {"required": True}, "is required"),
        ({"is_flag": True}, {}, "takes another number of values"),
    ],
)
def test_flags(old, new, fault):
    old, new = (command(click.Option(["--a"], **details)) for details in (old, new))
    assert list(breaks.in_command(old, new)) == ([f"--a {fault}"] if fault else [])


def command(*flags):
    return surface.commands(click.Command("c", params=list(flags)))["panelroots"]


def test_commands():
    old = command(click.Option(["--out", "-o"]))
    new = command(click.Option(["--out"]), click.Argument(["file"]))
    assert list(breaks.in_command(old, new)) == ["-o is gone", "argument 1 is new and required"]
    assert list(breaks.in_command(old, None)) == ["it is gone"]


def test_values():
    def differences(old, new):
        return set(breaks.in_value(outline(old), outline(new)))

    old = pd.DataFrame({"a": [1.0, 2.0, np.nan], "b": list("xyz")})
    assert differences(old, old.assign(a=old["a"] + 1e-12, c=0)) == set()
    assert differences(old, old.assign(a=[2.0, 1.0, np.nan])) == {"/columns/a"}
    assert differences(old, old.assign(a=old["a"].fillna(0))) == {"/columns/a"}
    assert differences(old, old.assign(b=list("xzy"))) == {"/columns/b"}
    assert differences(old, old[["a"]]) == {"/columns/b"}
    assert differences(old, old.set_axis([1, 2, 3])) == {"/index"}
    value = evaluate("pr.hadri(y)")["Hadri"]
    assert differences(value, replace(value, statistic=value.statistic * 1.0001)) == {"/statistic"}
    seeded = (evaluate(f"pr.cips(y, lags=0, draws=19, seed={seed})") for seed in (1, 2))
    assert "/statistics/CIPS/distribution" in differences(*seeded)


def test_a_notebook_takes_its_parameters_and_fails_with_its_cell():
    cells = [new_code_cell("n = 1", metadata={"tags": ["parameters"]}), new_code_cell("m = 2 / n")]
    assert run_code(new_notebook(cells=cells), n=4)["m"] == 0.5
    with pytest.raises(ZeroDivisionError):
        run_code(new_notebook(cells=cells), n=0)
