"""Rejection rates against theory, and their standard errors against repeated studies."""

import numpy as np
import pytest
from scipy.stats import norm

import panelroots as pr
from panelroots._simulation.rates import power_noise, rejection_noise

STUDIES, REPLICATIONS, HELD = 500, 2000, 100
CRITICAL = norm.isf(0.05)


def normals(seed, replications=REPLICATIONS):
    return np.random.default_rng(seed).standard_normal((STUDIES, replications))


def held(seed, run=HELD, replications=REPLICATIONS):
    """A parameter that is drawn anew every `run` replications."""
    return 0.3 * normals(seed, replications // run).repeat(run, axis=1)


def rates(noises):
    return np.array([noise.rate.rate for noise in noises])


def assert_calibrated(errors, estimates):
    # The spread of 500 studies is itself uncertain by 3%.
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(np.std(estimates), rel=0.12)


def assert_se_is_the_spread(noises):
    assert_calibrated([noise.rate.se for noise in noises], rates(noises))


@pytest.mark.parametrize(("tail", "size"), [("left", 0.05), ("right", 0.05), ("two-sided", 0.1)])
def test_size(tail, size):
    critical = -CRITICAL if tail == "left" else CRITICAL
    noises = [rejection_noise(z, critical, tail) for z in normals(1)]
    assert rates(noises).mean() == pytest.approx(size, abs=0.001)
    assert_se_is_the_spread(noises)


def test_size_with_held_parameters():
    assert_se_is_the_spread(
        [rejection_noise(z, CRITICAL, "right", HELD) for z in normals(1) + held(2)]
    )


@pytest.mark.parametrize("shift", [0.5, 1.5, 3])
@pytest.mark.parametrize("null_replications", [1000, 4000])
def test_power_from_independent_draws(shift, null_replications):
    pairs = zip(normals(1, null_replications), normals(2) + shift, strict=True)
    noises = [power_noise(null, alternative, "right") for null, alternative in pairs]
    assert rates(noises).mean() == pytest.approx(norm.sf(CRITICAL - shift), abs=0.005)
    assert_se_is_the_spread(noises)


@pytest.mark.parametrize("correlation", [0.7, 1])
@pytest.mark.parametrize("shift", [0.5, 1.5])
def test_power_from_paired_draws(shift, correlation):
    nulls = normals(1)
    alternatives = correlation * nulls + np.sqrt(1 - correlation**2) * normals(2) + shift
    pairs = zip(-nulls, -alternatives, strict=True)
    assert_se_is_the_spread([power_noise(*pair, "left", paired=True) for pair in pairs])


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize("moves_null", [False, True])
def test_power_with_held_parameters(paired, moves_null):
    nulls = normals(1) + moves_null * held(2)
    alternatives = 1.5 + (normals(1) + held(2) if paired else normals(3) + held(4))
    pairs = zip(nulls, alternatives, strict=True)
    assert_se_is_the_spread(
        [power_noise(*pair, "right", paired=paired, held_for=HELD) for pair in pairs]
    )


def test_difference_from_a_size_that_held_one_draw():
    ours = [rejection_noise(z, CRITICAL, "right", HELD) for z in normals(1) + held(2)]
    theirs = (normals(3, 1000) + held(4, 1000, 1000) > CRITICAL).mean(axis=1)
    assert_calibrated([noise.of_difference(1000) for noise in ours], rates(ours) - theirs)


# A draw that moves null and alternative alike (a share of 1) leaves the power unchanged.
@pytest.mark.parametrize("share_in_null", [0, 0.5, 1])
@pytest.mark.parametrize("shift", [0.5, 1.5, 2.5])
def test_difference_from_a_power_that_held_one_draw(share_in_null, shift):
    pairs = zip(normals(1) + share_in_null * held(2), normals(1) + held(2) + shift, strict=True)
    ours = [power_noise(*pair, "right", paired=True, held_for=HELD) for pair in pairs]
    once = held(3, 1000, 1000)
    critical = np.quantile(normals(4, 1000) + share_in_null * once, 0.95, axis=1, keepdims=True)
    theirs = (normals(5, 1000) + once + shift > critical).mean(axis=1)
    errors = np.array([noise.of_difference(1000) for noise in ours])
    # A variance between draws too small to detect is left out, which makes verdicts stricter.
    narrowest = 0.8 if share_in_null == 0.5 else 0.88
    assert narrowest < np.sqrt(np.mean(errors**2)) / np.std(rates(ours) - theirs) < 1.12


def test_a_rate_of_zero_or_one_keeps_an_error():
    assert pr.rejection_rate(np.zeros(100), critical=1, tail="right").se > 0
    assert pr.size_adjusted_power(range(100), range(200, 300), tail="right").se > 0


@pytest.mark.parametrize(
    ("draws", "options", "message"),
    [
        ([1, np.nan], {}, "NaN"),
        ([], {}, "empty"),
        ([[1, 2], [3, 4]], {}, "one statistic"),
        ([1, 2], {"tail": "upper"}, "tail must be"),
        ([1, 2], {"level": 5}, "such as 0.05"),
    ],
)
def test_mistakes_are_named(draws, options, message):
    with pytest.raises(ValueError, match=message):
        pr.size_adjusted_power([1, 2], draws, **{"tail": "left"} | options)
