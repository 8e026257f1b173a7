"""Say in words what the tests that allow for dependence show."""

from .battery import Battery, Row

# By whether the unit root test, and the stationarity test, reject.
_UNIT_ROOT = {
    (True, False): "Together they point to stationarity, in some units at least.",
    (False, True): "Together they point to unit roots, in some units at least.",
    (True, True): (
        "The panel may mix stationary units with others, or be stationary but very persistent, "
        "or have breaks."
    ),
    (False, False): "These two tests cannot tell unit roots from stationarity in this sample.",
}
# By how many of the two cointegration tests reject.
_COINTEGRATION = (
    "Neither finds cointegration, though a short sample can hide a slow return to equilibrium.",
    "The evidence is mixed. The first test removes common factors and the second keeps them, so "
    "persistent common shocks can set them apart.",
    "Both point to cointegration, in some units at least.",
)


def conclusion(battery: Battery) -> list[str]:
    """Paragraphs. The statistics quoted are fixed in advance, never picked for their p-values."""
    paragraphs = _cointegration(battery) if battery.x else _unit_roots(battery)
    dependence = battery.row("cross_dependence", "CD")
    if dependence and dependence.reject:
        paragraphs.append(
            f"The units are correlated ({_quote(dependence)}), so give little weight to the tests "
            "that assume independent units."
        )
    return paragraphs


def _unit_roots(battery: Battery) -> list[str]:
    root, level = battery.row("bootstrap_unit_root", "max"), battery.row("panel_stationarity", "S")
    if root is None or level is None:
        return []
    return [
        f"At {battery.percent}, the bootstrap test {_verb(root)} a unit root in every unit "
        f"({_quote(root)}), and the stationarity test {_verb(level)} stationarity of every unit "
        f"({_quote(level)}). {_UNIT_ROOT[root.reject, level.reject]}"
    ]


def _cointegration(battery: Battery) -> list[str]:
    group = battery.row("durbin_hausman", "DH_g")
    mean = battery.row("bootstrap_cointegration", "mean")
    if group is None or mean is None:
        return []
    return [
        f"At {battery.percent}, the Durbin-Hausman test {_verb(group)} the null of no "
        f"cointegration ({_quote(group)}), and the bootstrap test {_verb(mean)} it "
        f"({_quote(mean)}). {_COINTEGRATION[group.reject + mean.reject]}"
    ]


def _verb(row: Row) -> str:
    return "rejects" if row.reject else "does not reject"


def _quote(row: Row) -> str:
    relation = row.pvalue.replace("<", "< ") if "<" in row.pvalue else f"= {row.pvalue}"
    return f"{row.key}, p {relation}"
