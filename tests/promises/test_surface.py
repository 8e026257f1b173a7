"""A release's names, arguments, commands and flags are all still there."""

from functools import cache

import pytest

from promises import breaks, surface
from promises.releases import entries

names, commands = cache(surface.names), cache(surface.commands)


@pytest.mark.parametrize(("name", "old"), entries("names.json"))
def test_a_name_can_be_used_as_before(name, old):
    assert list(breaks.in_name(old, names().get(name))) == []


@pytest.mark.parametrize(("command", "old"), entries("commands.json"))
def test_a_command_can_be_given_as_before(command, old):
    # test_exports.py shows which numbers this moves.
    changed = ["--lags has another default"] if old.get("--lags", {}).get("default") else []
    assert list(breaks.in_command(old, commands().get(command))) == changed
