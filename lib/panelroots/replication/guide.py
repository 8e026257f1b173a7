"""The library's descriptions of its tests, for the guide, and checked against the contest."""

import pandas as pd

from .._methods.catalogue import EVERY_KEY, FEATURES, PARTS, TESTS

__all__ = ["function_of", "unlisted", "weaknesses"]

_FUNCTIONS = {
    "unit root": {"robust": "robust_unit_root", "LLC": "levin_lin_chu", "CIPS": "cips"}
    | {"IPS": "im_pesaran_shin", "MW": "maddala_wu", "bootstrap": "bootstrap_unit_root"}
    | dict.fromkeys(["OLS", "Rob", "HS"], "pooled_unit_root")
    | {"Choi": "choi", "Breitung": "breitung", "HT": "harris_tzavalis", "PANIC": "panic"}
    | {"HMW": "herwartz_maxand_walle"},
    "stationarity": {"Hadri": "hadri"} | dict.fromkeys(["S", "S_F", "KPSS"], "panel_stationarity"),
    "cointegration": {"robust": "robust_cointegration", "bootstrap": "bootstrap_cointegration"}
    | dict.fromkeys(["DH_g", "DH_p"], "durbin_hausman")
    | {"Kao": "kao", "VR_group": "variance_ratio", "VR_panel": "variance_ratio"}
    | dict.fromkeys(["Gt", "Ga", "Pt", "Pa"], "error_correction"),
}
# The contest's cases with one feature that a test can warn of, and that no simulated null copies.
_CASES = dict.fromkeys(["variance falls", "variance rises", "variance drifts"], "variance") | {
    "common trend": "common trend",
    "common factors": "dependence",
}


def weaknesses() -> pd.DataFrame:
    """A row a test: its null, what it assumes, and what is known to mislead it."""
    rows = {
        name: {
            "null": "no cointegration" if test.null == "cointegration" else test.null,
            "spans": "any" if test.unequal_spans else "equal",
            "misled by": "; ".join(
                FEATURES[feature] + ("" if keys is EVERY_KEY else f" ({', '.join(keys)})")
                for feature, keys in test.misled_by.items()
            ),
        }
        for name, test in TESTS.items()
        if test.null in (*_FUNCTIONS, PARTS)
    }
    return pd.DataFrame.from_dict(rows, orient="index")


def function_of(null: str, contestant: str) -> str:
    """The library's function for a test of the contest."""
    return _FUNCTIONS[null].get(contestant.partition(",")[0].split()[0], "pedroni")


def unlisted(null: str, sizes: pd.DataFrame, limit: float = 20) -> list[tuple[str, str]]:
    """Where `sizes` (cases by tests, in per cent) pass `limit` and the library has no warning."""
    missing = []
    # The catalogue describes error_correction and pooled_unit_root with their bootstraps.
    for contestant in sizes.columns[~sizes.columns.str.contains(", normal$|^(?:OLS|Rob|HS)")]:
        words = contestant.partition(",")[0].split()
        test = TESTS[function_of(null, contestant)]
        missing += [
            (contestant, case)
            for case, feature in _CASES.items()
            if sizes.loc[case, contestant] > limit >= sizes.loc["none", contestant]
            and not test.is_misled(words[-1], feature)
        ]
    return missing
