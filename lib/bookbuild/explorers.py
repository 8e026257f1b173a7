"""An explorer's HTML: its controls, its Vega-Lite charts, and its states for `explorers.js`."""

import json
import re
from collections.abc import Mapping
from functools import cache
from html import escape
from typing import Any

from sphinx.application import Sphinx

import panelroots

VEGA = "_static/vega.js"
_VEGA_LITE = "6.4"
_NOTICE = "/* Vega, Vega-Lite and Vega-Embed. BSD 3-Clause licence: https://github.com/vega */"
_INK = "currentColor"
# Colours are CSS variables, so a change of theme needs no redrawing.
_CONFIG = {
    "background": None,
    "aria": False,
    "view": {"stroke": None},
    "axis": dict.fromkeys(["labelColor", "titleColor", "tickColor", "domainColor"], _INK)
    | {"gridColor": _INK, "gridOpacity": 0.1, "titleFontWeight": "normal"}
    | {"labelFontSize": 12, "titleFontSize": 12},
}
_MARKS = {
    "line": {"type": "line", "strokeWidth": 1.8, "clip": True},
    "dashed": {"type": "line", "strokeWidth": 1.4, "strokeDash": [5, 4], "clip": True},
    "area": {"type": "area", "opacity": 0.25, "clip": True},
    "points": {"type": "circle", "size": 70, "opacity": 1},
}


@cache
def vega_script() -> str:
    import vl_convert

    # In a function, or its names would collide with those of Sphinx's scripts.
    bundle = vl_convert.javascript_bundle(vl_version=_VEGA_LITE)  # type: ignore[call-arg]
    return f"{_NOTICE}\n(() => {{\n{bundle}\n}})();\n"


def add_scripts(app: Sphinx, body: str) -> None:
    """Give a page the scripts that its explorers need, and other pages none."""
    if 'class="explorer-chart' in body:
        app.add_js_file(VEGA.removeprefix("_static/"), loading_method="defer")
    if 'class="explorer"' in body:
        app.add_js_file("explorers.js", loading_method="defer")
        app.add_css_file("explorers.css")


def opening(name: str, explorer: Mapping[str, Any], top: str) -> str:
    """All but the static figure and the closing tag. The script unhides the live part."""
    controls = "".join(_controls(name, explorer["controls"]))
    charts = "".join(map(_chart, explorer["charts"]))
    listing = _listing(explorer["listing"]) if explorer["listing"] else ""
    readout = explorer["readout"]
    data = {
        "controls": [{"name": c["name"], "offered": c["offered"]} for c in explorer["controls"]],
        "readout": readout | {"pool": [_inline(text, top) for text in readout["pool"]]},
        "charts": [
            {"spec": _spec(chart), "layers": [layer["view"] for layer in chart["layers"]]}
            for chart in explorer["charts"]
        ],
        "rows": explorer["listing"] and explorer["listing"]["view"],
    }
    states = json.dumps(data, separators=(",", ":"), allow_nan=False, ensure_ascii=False)
    states = states.replace("<", "\\u003c")  # so that no text can end the script element
    return (
        f'<div class="explorer" id="explorer-{name}" role="group" '
        f'aria-label="Explorer: {escape(explorer["label"])}">'
        f'<script type="application/json">{states}</script>'
        '<div class="explorer-live tex2jax_ignore mathjax_ignore" hidden>'
        f'<form class="explorer-controls" autocomplete="off">{controls}</form>'
        + (f'<div class="explorer-charts">{charts}</div>' if charts else "")
        + f'<div class="explorer-readout" role="status"></div>{listing}</div>'
    )


def _controls(name: str, controls: list[Mapping[str, Any]]) -> list[str]:
    others = [_control(f"{name}-{c['name']}", c) for c in controls if c["kind"] != "tick"]
    ticks = "".join(
        f'<label><input type="checkbox" name="{c["name"]}"{" checked" * c["start"]}> '
        f"{escape(c['label'])}</label>"
        for c in controls
        if c["kind"] == "tick"
    )
    return [
        *others,
        f"<fieldset><legend>Tick all that apply</legend>{ticks}</fieldset>" * bool(ticks),
    ]


def _control(identity: str, control: Mapping[str, Any]) -> str:
    name, label, start = control["name"], escape(control["label"]), control["start"]
    options = list(enumerate(map(escape, control["options"])))
    if control["kind"] == "radio":
        buttons = "".join(
            f'<label><input type="radio" name="{name}" value="{k}"{" checked" * (k == start)}> '
            f"{words}</label>"
            for k, words in options
        )
        return f"<fieldset><legend>{label}</legend>{buttons}</fieldset>"
    heading = f'<label for="{identity}">{label}</label>'
    if control["kind"] == "menu":
        entries = "".join(
            f'<option value="{k}"{" selected" * (k == start)}>{words}</option>'
            for k, words in options
        )
        return f'<div>{heading}<select id="{identity}" name="{name}">{entries}</select></div>'
    return (
        f'<div>{heading} <b class="explorer-value" aria-hidden="true"></b>'
        f'<input type="range" id="{identity}" name="{name}" min="0" max="{len(options) - 1}" '
        f'value="{start}" data-options="{escape(json.dumps(control["options"]))}"></div>'
    )


def _chart(chart: Mapping[str, Any]) -> str:
    keys = "".join(
        f'<span><i class="{layer["mark"]}" style="color: {_colour(layer)}"></i>'
        f"{escape(layer['label'])}</span>"
        for layer in chart["layers"]
        if layer["label"]
    )
    title = escape(chart["title"])
    described = escape(f"{chart['title']}: {chart['y']['title']} against {chart['x']['title']}")
    return (
        f'<div class="explorer-chart{" wide" * chart["wide"]}"><b>{title}</b>'
        f'<div class="explorer-plot" data-label="{described}"></div>'
        f'<div class="explorer-key">{keys}</div></div>'
    )


def _colour(layer: Mapping[str, Any]) -> str:
    return f"var(--explorer-{layer['colour']})"


def _spec(chart: Mapping[str, Any]) -> dict[str, Any]:
    """The script fills each layer's data with rows of `curve`, `x` and `y`."""

    def channel(field: str) -> dict[str, Any]:
        axis = chart[field]
        scale = {"domain": [axis["low"], axis["high"]], "nice": False}
        ticks = {"values": axis["ticks"]} if axis["ticks"] else {"tickCount": 5}
        return {"field": field, "type": "quantitative", "stack": None} | {
            "scale": scale | ({"type": "log"} if axis["log"] else {"zero": False}),
            "axis": {"title": axis["title"], "format": ".4~g", **ticks},
        }

    encoding = {"x": channel("x"), "y": channel("y"), "detail": {"field": "curve"}}
    layers = [
        {"data": {"name": f"layer{k}"}, "encoding": encoding}
        | {"mark": _MARKS[layer["mark"]] | {"color": _colour(layer)}}
        for k, layer in enumerate(chart["layers"])
    ]
    # Fixed margins, so that the axes stay where they are.
    frame = {"autosize": {"type": "none", "contains": "padding"}, "width": 300, "height": 230}
    padding = {"left": 48, "right": 14, "top": 8, "bottom": 40}
    return frame | {"padding": padding, "config": _CONFIG, "layer": layers}


def _listing(listing: Mapping[str, Any]) -> str:
    headings = "".join(
        f'<th scope="col" class="{"number" if name in listing["numeric"] else "words"}">'
        f"{escape(name)}</th>"
        for name in listing["columns"]
    )
    return (
        f'<div class="explorer-listing scrolls" role="group" tabindex="0" '
        f'aria-label="{escape(listing["title"])}">'
        f"<table><thead><tr>{headings}</tr></thead><tbody></tbody></table></div>"
        '<div class="explorer-pager"><button type="button" value="-1">Previous</button>'
        '<span aria-live="polite"></span><button type="button" value="1">Next</button></div>'
    )


def _inline(text: str, top: str) -> str:
    """**Bold** and `code` as HTML. A function of the library links to its reference."""

    def code(match: re.Match[str]) -> str:
        shown = f"<code>{match[1]}</code>"
        link = f'<a href="{top}book/reference/api.html#panelroots.{match[1]}">{shown}</a>'
        return link if match[1] in panelroots.__all__ else shown

    bold = re.sub(r"\*\*(.+?)\*\*", r"<strong>\1</strong>", escape(text, quote=False))
    return re.sub(r"`(.+?)`", code, bold)
