"""The chance that a goal is met, against the forecast's limits and draws from its mixture."""

import numpy as np
import pytest

import srgmlib as srgm
from srgmlib.clustering import periods
from srgmlib.decisions.chance import chance_of_intensity, chance_of_reliability
from srgmlib.forecasting.regimes import Settings
from srgmlib.forecasting.tracking import run_filters
from srgmlib.notebook import example_log
from tests.benchmarks.missions import track_without


def weekly(counts):
    return srgm.FailureCounts(np.arange(1, len(counts) + 1), counts, unit="weeks")


FALLING = weekly([200, 165, 140, 110, 95, 76, 60, 52, 41, 35, 27, 22, 19, 14, 12])
FUTURES = {
    "falling": srgm.track(FALLING),
    "times": srgm.track(srgm.load_dataset("ntds")),
    "bursts": srgm.track(weekly([0, 9, 1, 0, 14, 2, 0, 0, 11, 1, 3, 0, 7])),
    "long silence": srgm.track(srgm.FailureTimes([1, 2, 4, 7, 11], 500)),
    "no failure": srgm.track(srgm.FailureTimes([], 10)),
    "earlier releases": srgm.track(FALLING.until(8), [FALLING]),
}
each_future = pytest.mark.parametrize("future", FUTURES.values(), ids=FUTURES)


@each_future
@pytest.mark.parametrize("level", [0.2, 0.6, 0.95, 0.999])
def test_a_limit_of_the_rate_has_the_chance_of_its_tail(future, level):
    middle, lower, upper = future.intensity(level=level)
    chances = [chance_of_intensity(future, target) for target in (lower, middle, upper)]
    assert chances == pytest.approx([(1 - level) / 2, 0.5, (1 + level) / 2], abs=1e-6)


@each_future
@pytest.mark.parametrize("level", [0.9, 0.95])
def test_a_limit_of_the_reliability_has_the_chance_of_its_tail(future, level):
    mission = 0.2 / future.intensity().upper
    _, lower, upper = future.reliability(mission, level=level)
    chances = [chance_of_reliability(future, target, mission) for target in (upper, lower)]
    assert chances == pytest.approx([(1 - level) / 2, (1 + level) / 2], abs=1e-6)


def test_a_range_that_was_stretched_to_its_estimate_is_stricter_than_the_chance():
    future = FUTURES["long silence"]
    estimate, lower, _ = future.reliability(10, level=0.2)
    assert lower == estimate
    assert chance_of_reliability(future, lower, 10) > 0.65


@pytest.mark.parametrize("target", [8, 10, 12, 14])
def test_the_rate_s_chance_is_the_share_of_draws_from_the_filters(target):
    """The draws use no fan and no path. Stray failures are high when the rest is high."""
    settings, rng, size = Settings(), np.random.default_rng(0), 200_000
    state = run_filters(*periods(FALLING), 1.0, settings)
    regime = rng.choice(len(state.weight), size, p=state.weight)
    level = rng.normal(state.mean[regime, 0], np.sqrt(state.covariance[regime, 0, 0]))
    stray = settings.stray * np.sqrt(FALLING.n + 1) * rng.lognormal(0, 1.2, size)
    rates = (np.sort(np.exp(level)) + np.sort(stray)) / FALLING.end
    chance = chance_of_intensity(FUTURES["falling"], target)
    assert chance == pytest.approx((rates <= target).mean(), abs=0.01)


@each_future
def test_the_chances_of_all_reliabilities_add_up_to_the_estimate(future):
    """The mean of a quantity between 0 and 1 is the integral of its chance of exceeding r."""
    mission = min(0.5 / future.intensity().estimate, future.data.end)
    targets = (np.arange(100) + 0.5) / 100
    chances = [chance_of_reliability(future, target, mission) for target in targets]
    assert (np.diff(chances) <= 0).all()
    assert np.mean(chances) == pytest.approx(future.reliability(mission).estimate, abs=0.01)


@each_future
def test_no_goal_is_certain_or_impossible(future):
    hopeless = chance_of_intensity(future, 1e-300), chance_of_reliability(future, 1 - 1e-15, 1e300)
    easy = chance_of_intensity(future, 1e300), chance_of_reliability(future, 1e-300, 1e-300)
    assert all(type(chance) is float and 0 < chance < 1e-4 for chance in hopeless)
    assert all(type(chance) is float and 1 - 1e-4 < chance < 1 for chance in easy)


@pytest.mark.parametrize("wrong", [0, -1, np.nan])
def test_a_senseless_goal_is_refused(wrong):
    future = FUTURES["falling"]
    with pytest.raises(ValueError, match="target rate"):
        chance_of_intensity(future, wrong)
    with pytest.raises(ValueError, match="target reliability"):
        chance_of_reliability(future, wrong, 1)
    with pytest.raises(ValueError, match="mission"):
        chance_of_reliability(future, 0.9, wrong)


@pytest.fixture(scope="module")
def export():
    chosen = ["Issue Type=Bug", "Affects Version/s=4.0"]
    return srgm.read_export(example_log("made-up-releases"), where=chosen)


def width(future, mission):
    _, lower, upper = future.reliability(mission)
    return upper - lower


def test_earlier_releases_widen_a_mission_s_range_but_leave_today_alone(export):
    alone, helped = srgm.track(export.data), srgm.track(export.data, export.earlier)
    assert helped.intensity() == pytest.approx(alone.intensity(), rel=0.01)
    assert chance_of_intensity(helped, 0.5) == pytest.approx(
        chance_of_intensity(alone, 0.5), abs=0.002
    )
    assert width(helped, 0.01) == pytest.approx(width(alone, 0.01), rel=0.01)
    assert width(helped, 7) > width(alone, 7) + 0.1


def test_the_widening_comes_from_their_weight_their_disagreement_and_their_vagueness(export):
    def without(*parts):
        return width(track_without(export.data, export.earlier, *parts), 7)

    alone = width(srgm.track(export.data), 7)
    assert without("weight") == pytest.approx(alone, abs=0.002)
    assert alone + 0.02 < without("disagreement") < without("allowance") < without() - 0.02
    assert without("disagreement", "allowance") == pytest.approx(alone, abs=0.02)


def test_earlier_releases_that_fell_silent_can_raise_the_chance_of_a_reliability():
    data, earlier = weekly([1, 0, 0, 0] * 5 + [1]), [weekly([30] * 21 + [0] * 40)]
    alone, helped = srgm.track(data), srgm.track(data, earlier)
    assert chance_of_reliability(alone, 0.225, 2) < 0.975 < chance_of_reliability(helped, 0.225, 2)
