"""Describe the names and commands of whichever `panelroots` is on the path, as plain data."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from collections.abc import Mapping

import click

import panelroots
from panelroots._cli.main import main

PROTOCOLS = ("__getitem__", "__iter__", "__len__", "__contains__", "__call__")


def public_modules(package=panelroots):
    """Every module whose path has no part that begins with an underscore."""
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def names():
    return {
        f"{module.__name__}.{name}": describe(getattr(module, name))
        for module in public_modules()
        for name in getattr(module, "__all__", ())
    }


def describe(thing):
    if inspect.isclass(thing):
        return _describe_class(thing)
    if callable(thing):
        return {"parameters": parameters(thing)}
    return {"keys": sorted(map(str, thing))} if isinstance(thing, Mapping) else {}


def parameters(function):
    """Each as "name kind" or "name kind default"."""
    return [
        f"{p.name} {p.kind.name}" + ("" if p.default is p.empty else f" {_spelling(p.default)}")
        for p in inspect.signature(function).parameters.values()
    ]


def _spelling(default):
    return re.sub(r" at 0x[0-9a-fA-F]+", "", repr(default))


def _describe_class(cls):
    fields = [f.name for f in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    source = "" if issubclass(cls, Exception | tuple) or fields else inspect.getsource(cls)
    assigned = re.findall(r"self\.(\w+)", source)
    # What a built-in base provides depends on the version of Python, and comes with the base.
    own = [
        n for base in cls.__mro__ if base.__module__.startswith("panelroots") for n in vars(base)
    ]
    members = {
        name: {"parameters": parameters(value)} if inspect.isfunction(value) else {}
        for name in sorted({*fields, *assigned, *own})
        if not name.startswith("_") or name in PROTOCOLS
        for value in [getattr(cls, name, None)]
    }
    described = {"bases": [base.__name__ for base in cls.__mro__[1:]], "members": members}
    if not issubclass(cls, Exception):
        described["parameters"] = parameters(cls)
    if issubclass(cls, tuple):
        described["fields"] = list(cls._fields)
    return described


def commands(command=main, path="panelroots"):
    """Each command's arguments, by position, and its flags, by every spelling."""
    arguments = [p for p in command.params if isinstance(p, click.Argument)]
    described = {f"argument {k}": _describe_flag(p) for k, p in enumerate(arguments, 1)}
    for flag in command.params:
        if isinstance(flag, click.Option):
            described |= dict.fromkeys(flag.opts + flag.secondary_opts, _describe_flag(flag))
    found = {path: described}
    for name, child in getattr(command, "commands", {}).items():
        found |= commands(child, f"{path} {name}")
    return found


def _describe_flag(flag):
    default = flag.default if isinstance(flag.default, str | int | float) else None
    return {
        "values": 0 if getattr(flag, "is_flag", False) else flag.nargs,
        "required": flag.required,
        "repeatable": flag.multiple,
        "default": None if default is False else default,
        "choices": list(getattr(flag.type, "choices", [])),
        "range": [getattr(flag.type, end, None) for end in ("min", "max")],
    }
