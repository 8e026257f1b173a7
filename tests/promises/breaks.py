"""How today's names, commands and values would break what was written against a release's."""

import math

import pytest

_BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
_BY_NAME = ("POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY")


def in_signature(old, new):
    old, new = (
        {name: (kind, default) for name, kind, *default in (text.split(" ", 2) for text in texts)}
        for texts in (old, new)
    )
    kinds = [kind for kind, _ in new.values()]
    for position, (name, (kind, default)) in enumerate(old.items()):
        if kind.startswith("VAR_"):
            if kind not in kinds:
                yield f"*{name} is gone"
        elif name not in new:
            yield f"{name} is gone"
        else:
            moved = new[name][0] not in _BY_POSITION or list(new).index(name) != position
            if kind in _BY_POSITION and moved:
                yield f"{name} has left position {position}"
            if kind in _BY_NAME and new[name][0] not in _BY_NAME:
                yield f"{name} cannot be given by name"
            if default and new[name][1] != default:
                yield f"{name} has lost its default {default[0]}"
    for name, (kind, default) in new.items():
        if name not in old and not default and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


def in_name(old, new):
    if new is None:
        yield "it is gone"
        return
    if "parameters" in old:
        if "parameters" in new:
            yield from in_signature(old["parameters"], new["parameters"])
        else:
            yield "it cannot be called"
    for kind in ("bases", "keys"):
        yield from (f"{kind} lack {n}" for n in old.get(kind, ()) if n not in new.get(kind, ()))
    # Even a field added at the end breaks unpacking.
    if "fields" in old and old["fields"] != new.get("fields"):
        yield f"its fields are no longer {old['fields']}"
    for name, member in old.get("members", {}).items():
        yield from (f"{name}: {text}" for text in in_name(member, new.get("members", {}).get(name)))


def in_command(old, new):
    if new is None:
        yield "it is gone"
        return
    for name, was in old.items():
        if (now := new.get(name)) is None:
            yield f"{name} is gone"
            continue
        (low, high), (old_low, old_high) = _limits(now), _limits(was)
        many = name.startswith("argument") and now["values"] == -1
        faults = {
            "takes another number of values": now["values"] != was["values"] and not many,
            "is required": now["required"] and not was["required"],
            "cannot be repeated": was["repeatable"] and not now["repeatable"],
            "has another default": now["default"] != was["default"],
            "has fewer choices": now["choices"]
            and not (was["choices"] and set(was["choices"]) <= set(now["choices"])),
            "has a narrower range": low > old_low or high < old_high,
        }
        yield from (f"{name} {fault}" for fault, found in faults.items() if found)
    yield from (f"{n} is new and required" for n in new if n not in old and new[n]["required"])


def _limits(flag):
    low, high = flag["range"]
    return -math.inf if low is None else low, math.inf if high is None else high


def in_value(old, new, path=""):
    """The paths at which `new` differs beyond rounding. It may have more keys."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from (
                in_value(value, new[key], f"{path}/{key}") if key in new else [f"{path}/{key}"]
            )
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for pair in zip(old, new, strict=True):
            yield from in_value(*pair, path)
    elif new != (pytest.approx(old, rel=1e-6, abs=1e-8) if isinstance(old, float) else old):
        yield path
