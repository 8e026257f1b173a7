"""What the questionnaire asks and says. `questionnaire` decides when."""

NULLS = {
    "unit root": "Are some units stationary?",
    "cointegration": "Are some units cointegrated?",
    "stationarity": "Are all units stationary?",
}
# An answer's value is the name of the contest's case.
CHOICES = {
    "variance": (
        "How large are the changes over time?",
        {
            "none": "Steady",
            "variance falls": "They become much smaller",
            "variance rises": "They become much larger",
            "variance drifts": "They shrink gradually",
        },
    ),
    "links": (
        "Do the units move together?",
        {
            "none": "No",
            "spatial": "Neighbours share shocks (spatial)",
            "common factors": "All share shocks (common factors)",
            "common trend": "All follow one common trend",
        },
    ),
    "dynamics": (
        "What follows a change?",
        {
            "none": "Nothing in particular",
            "changes persist": "More of the same",
            "changes reverse": "A partial reversal",
            "noise": "A reversal, because the data are noisy",
        },
    ),
    "events": (
        "Does one episode stand out?",
        {
            "none": "No",
            "distant start": "The series begin far from where they settle",
            "level shift": "Their level shifts once",
            "change in growth": "Their growth changes once",
        },
    ),
}
TICKS = {
    "drift": ("The series climb or fall steadily", "drift"),
    "short": ("The sample is short, about 25 periods", "T = 25"),
    "scales": ("Some units vary far more than others", "unequal scales"),
    "spans": ("Units start or end at different dates", "unequal spans"),
}
FEATURES = [value for _, answers in CHOICES.values() for value in answers if value != "none"]
FEATURES += [feature for _, feature in TICKS.values()]
BREAKS = frozenset({"level shift", "change in growth"})

REASONS = {
    "robust": "It allows for linked units, a changing variance and unequal spans, so it relies "
    "least on your knowing what your data are like.",
    "PANIC": "It tests the common trend and the units' own parts separately, and the series are "
    "stationary only if both are. Choose it to learn which part has the root, and not for power.",
    "S_F": "It keeps its size when units are linked, and removes common factors to gain power.",
    "DH_p, simulated": "It removes the factors, and so has more power than the robust test.",
}
CAUTIONS = {
    "second opinion": "Run `herwartz_maxand_walle` beside it. That test was made for trends with a "
    "changing variance, but has little power if the variance falls, or under strong factors.",
    "no PANIC": "`panic` is the usual test under a common trend, but it needs a steady variance.",
    "common trend": "The panel then tells you little more than one series would about the common "
    "part. Let `analyse` test it and the units' own parts separately.",
    "noise": "It also rejects for a small walk under very heavy or lingering noise. `analyse` then "
    "says “or nearly so”.",
    "breaks": "If you know the dates, give them as `breaks`, which gains power.",
    "unsettled": "It takes a distant start or a break for a unit root, unless you give that as "
    "`deterministic`.",
    "noisy x": "A very noisy x leaves little power. If theory gives the slope b, test y − bx for "
    "unit roots instead.",
    "stationary y": "Test y for unit roots too, since a stationary y also makes this test reject.",
    "PANIC": "It needs ten units or more. A factor is one series, so its test has little power.",
    "factors": "It cannot see a unit root in a factor, so test the factors too. If you are not "
    "sure that factors are the only trouble, use `robust_cointegration`.",
    "slow reversion": "A rejection may mean slow reversion, and not a unit root.",
    "variance": "A changing variance inflates its size.",
    "no power": "It has almost no power in a short sample or with a trend.",
    "balance": "It needs a balanced panel, so it can use only the periods that all units share.",
}
NOT_RUN = (
    "**The contest was not run in this build,** so this answer follows the guide's rules and has "
    "no rates to show."
)
WEAK = "**That is little power,** so a failure to reject will tell you almost nothing."
_CALLS = {
    ("unit root", "robust"): "`robust_unit_root`",
    ("unit root", "PANIC"): "`panic`",
    ("stationarity", "S_F"): "the statistic `S_F` of `panel_stationarity`",
    ("cointegration", "robust"): "`robust_cointegration`",
    ("cointegration", "DH_p, simulated"): "the statistic `DH_p` of `durbin_hausman`",
}


def call(null: str, test: str, have: frozenset[str]) -> str:
    # The contest tells no cointegration test of the drift.
    fits_trend = "change in growth" in have or ("drift" in have and null != "cointegration")
    options = ['`trend="ct"`'] * fits_trend
    options += ['`breaks="unknown"`'] * (test == "robust" and bool(have & BREAKS))
    return _CALLS[null, test] + f" with {' and '.join(options)}" * bool(options)


def coverage(cases: tuple[str, ...], tried: bool, untried: list[str]) -> str:
    if tried:
        alone = " The rates are the worst of that and each feature alone." * (len(cases) > 1)
        return f"**The contest tried this case,** under the name “{cases[0]}”.{alone}"
    if untried:
        return (
            "**The contest did not try this case:** none of its cases for this question has the "
            f"feature “{untried[0]}”. The rates leave it out, and are the worst for any other "
            "features that you named."
        )
    return (
        "**The contest did not try this combination.** The rates are the worst among the cases "
        "that have some of your features and no others. Together the features can do more harm."
    )


def further_check(null: str, test: str) -> str:
    """`placebo` makes unit roots, and makes them as the robust tests do, so it checks neither."""
    if null == "stationarity":
        return (
            "To measure its size on data like yours, generate stationary panels with `simulate`. "
            "For this null, `placebo` measures power."
        )
    if test == "robust":
        return (
            "The evidence on the robust tests, in the chapter before the contest, tries many more "
            "combinations. To try your own, use `simulate`."
        )
    return "Run `placebo` to see how often it rejects a true null on panels like yours."


def rates(size: int, power: int, held: str) -> str:
    return (
        f"There the advised test rejected **{size}%** of true nulls and **{power}%** of false "
        f"ones. Over the whole contest it kept its size in {held} cases."
    )


def oversized(size: int, another_holds: bool) -> str:
    remedy = (
        "Any rival in the table did keep its size"
        if another_holds
        else "No test of this null in the contest kept its size either"
    )
    return (
        f"**Do not trust a rejection.** There the advised test rejected **{size}%** of true nulls, "
        f"and so lost its size. {remedy}."
    )
