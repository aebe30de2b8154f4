"""Properties that any advice must have, each over seeded logs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import srgmlib as srgm
from srgmlib.assessment.trend import trend_tests
from srgmlib.decisions.planning import time_to_intensity

INPUTS = Path(__file__).parents[1] / "inputs"
FALLING = [20, 17, 15, 12, 10, 9, 7, 6, 4, 3, 2, 1]
GOALS = srgm.Goals(1, 0.1, 0.9, srgm.CostModel(25, 200, 0.1, 7000, 1))
TWO = ["goel-okumoto", "duane"]  # enough for the answer to come from tracking, and quick


def weekly(counts, **effort):
    data = srgm.FailureCounts(np.arange(1, len(counts) + 1), counts, unit="weeks")
    data.effort = pd.DataFrame(effort) if effort else None
    return data


def timed(counts, seed=0):
    weeks = np.repeat(np.arange(len(counts)), counts)
    times = weeks + np.random.default_rng(seed).random(len(weeks))
    return srgm.FailureTimes(np.sort(times), len(counts), unit="weeks")


def dated(days, **options):
    moments = pd.Timestamp("2024-01-01") + pd.to_timedelta(np.sort(days), "D")
    return srgm.read_failures(pd.DataFrame({"Created": moments.strftime("%Y-%m-%d")}), **options)


def random_counts(rng, trend, clustered=True):
    weeks, shape = rng.integers(10, 40), rng.choice([2, 50]) if clustered else 1e6
    means = rng.uniform(8, 60) * np.exp(trend * np.linspace(0, 1, weeks) - max(trend, 0))
    return [*rng.poisson(means * rng.gamma(shape, 1 / shape, weeks))]


@pytest.mark.parametrize(
    "counts",
    [FALLING + [0] * 52, FALLING + [0] * 2000, [15] + [0] * 30, [0] * 9 + [5], [10**9, 10**6, 0]],
)
def test_it_answers_on_extreme_logs_with_every_model(counts):
    assert srgm.analyse(weekly(counts), GOALS).verdict in ("go", "no-go", "undecided")


@pytest.mark.parametrize("seed", range(16))
def test_it_always_answers(seed):
    rng = np.random.default_rng(seed)
    counts = np.array(random_counts(rng, rng.normal(-1, 3)))
    counts = counts * (rng.random(len(counts)) < rng.choice([0.3, 1]))
    counts = [0] * rng.choice([0, 14]) + [3, *counts] + [0] * rng.choice([0, 52, 300])
    data = [
        weekly(counts),
        timed(counts),
        weekly(counts, testers=rng.integers(0, 4, len(counts))),
        dated(np.repeat(np.arange(len(counts)), counts), start="2024-01-01", end="2025-01-31"),
    ][seed % 4]
    result = srgm.analyse(data, GOALS, models=TWO)
    json.dumps(result.to_dict(), allow_nan=False)
    table = result.outlook
    assert ((table["lower"] <= table["estimate"]) & (table["estimate"] <= table["upper"])).all()
    assert f"\nVerdict: {result.verdict} for a release" in str(result)


def badness(data):
    future = srgm.track(data)
    rate, ahead = future.intensity(), future.predict(data.end + 4)
    risk = 1 - future.reliability(4).estimate
    wait = min(time_to_intensity(future, 0.1, 0.95).estimate, 50)
    return rate.estimate, rate.upper, ahead.expected, ahead.upper, risk, wait


@pytest.mark.parametrize("seed", range(10))
def test_quiet_time_never_makes_things_worse(seed):
    rng = np.random.default_rng(seed)
    fixed = [FALLING, [40, 30, 30], [15], [2, 5, 9, 15]]
    counts = fixed[seed] if seed < len(fixed) else random_counts(rng, rng.normal(-1, 1.5))
    make = timed if seed % 2 and seed > 3 else weekly
    spells = (0, 1, 2, 4, 8, 13, 26, 52, 104, 200, 1000)
    figures = np.array([badness(make(counts + [0] * quiet)) for quiet in spells])
    assert (figures[1:] <= figures[:-1] * 1.001).all()
    assert figures[-1, 1] < figures[0, 1] / 100


def test_quiet_time_moves_the_verdict_only_towards_go():
    goals = srgm.Goals(intensity=0.1, reliability=0.9)
    results = [srgm.analyse(weekly(FALLING + [0] * q), goals, models=TWO) for q in (0, 13, 52, 200)]
    assert [result.verdict for result in results] == ["no-go", "undecided", "go", "go"]
    sudden = srgm.analyse(weekly([40, 30, 30] + [0] * 26), goals, models=TWO)
    assert "failure rate of 0.1 is probably met" in sudden.answer[2]


@pytest.mark.parametrize("models", [TWO, "inflection-s"])
@pytest.mark.parametrize("seed", range(4))
def test_no_date_without_evidence(seed, models):
    rng = np.random.default_rng(seed)
    rising = [*range(2, 16)] if seed == 0 else random_counts(rng, seed - 1.0, clustered=False)
    result = srgm.analyse(weekly(rising), GOALS, models=models)
    assert result.headline.startswith("No reliability growth")
    assert np.isinf(result.outlook["estimate"].filter(like="time to target")).all()
    for promise in ("expect to reach it", "least after", "If the decline lasts"):
        assert promise not in str(result).replace("\n", " ")


def test_growth_gets_its_date():
    result = srgm.analyse(weekly(FALLING), srgm.Goals(intensity=1), models=TWO)
    assert 0 < result.outlook["estimate"]["time to target intensity"] < 12
    assert "expect to reach it" in result.answer[2]


@pytest.mark.parametrize("seed", range(8))
def test_batches_are_not_a_decline(seed):
    rng = np.random.default_rng(seed)
    every, rate = rng.choice([5, 7, 14, 30]), rng.uniform(2, 10)
    sizes = rng.poisson(rate * every, rng.integers(4, 15))
    days = np.repeat(every * np.arange(len(sizes)), sizes)
    daily = srgm.FailureCounts(np.arange(1, days[-1] + 2), np.bincount(days))
    for data in (dated(days, unit="days"), daily):
        result = srgm.analyse(data, models=TWO, until=data.end + every)
        assert 0.6 < result.forecast.median / (rate * every) < 1.3
        assert result.trends[0].verdict == "no trend" or result.trends[0].p_value > 0.01


def test_batches_that_do_decline_are_growth():
    days = np.repeat(7 * np.arange(len(FALLING)), np.multiply(FALLING, 3))
    result = srgm.analyse(dated(days), models=TWO)
    assert result.trends[0].verdict == "growth" and "in batches" in result.answer[3]


def test_the_two_files_of_batches():
    batches = srgm.read_failures(INPUTS / "weekly-batches.csv")
    assert 20 < srgm.forecast(batches, batches.end + 5).median < 60
    burst = srgm.analyse(srgm.read_failures(INPUTS / "burst-on-last-day.csv"), models=TWO)
    assert "more frequent" in burst.headline and "decline lasts" not in burst.answer[1]


@pytest.mark.parametrize("make", [weekly, timed])
def test_empty_weeks_before_testing_change_little(make):
    rng, changes = np.random.default_rng(0), []
    for _ in range(12):
        counts = random_counts(rng, -2.5)
        plain, late = (srgm.track(make([0] * idle + counts)) for idle in (0, 14))
        target = plain.intensity().estimate / 2
        times = [time_to_intensity(future, target, 0.95).estimate for future in (plain, late)]
        changes.append(abs(times[1] / times[0] - 1))
    assert np.median(changes) < 0.1 and max(changes) < 0.3


@pytest.mark.parametrize("seed", range(4))
def test_choosing_rows_keeps_the_quiet_weeks(seed):
    days = np.sort(np.random.default_rng(seed).uniform(0, 300, 200))
    created = (pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")).strftime("%Y-%m-%d %H:%M")
    log = pd.DataFrame({"Created": created, "Priority": np.where(days < 30, "Blocker", "Minor")})
    blockers = srgm.read_failures(log, where="Priority=Blocker", unit="days")
    assert blockers.end == srgm.read_failures(log, unit="days").end
    assert srgm.analyse(blockers, srgm.Goals(intensity=0.05), models=TWO).verdict == "go"


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("column", "later", "verdict"),
    [
        ("Type", [450], "undecided"),
        ("Type", [105, 112, 120, 450], "undecided"),
        ("Type", range(105, 451, 5), "go"),
        ("Version", range(105, 451, 5), "undecided"),
    ],
)
def test_other_rows_vouch_for_quiet_time_only_while_the_test_shows_life(
    seed, column, later, verdict
):
    days = np.append(np.random.default_rng(seed).uniform(0, 100, 150), later)
    created = (pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")).strftime("%Y-%m-%d")
    log = pd.DataFrame({"Created": created, column: np.where(days < 101, "A", "B")})
    inferred, told = (
        srgm.analyse(
            srgm.read_failures(log, where=f"{column}=A", end=end),
            srgm.Goals(intensity=0.1),
            models=TWO,
        )
        for end in (None, created[-1])
    )
    assert (inferred.verdict, told.verdict) == (verdict, "go")
    assert ("give end" in inferred.reason) == (verdict != "go")
    assert ("only rows that you left out" in inferred.reason) == (verdict == "go")
    assert "left out" not in told.reason


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("ago", "verdict"), [(100, "undecided"), (250, "undecided"), (450, "go")])
def test_time_to_come_is_no_quiet_time(seed, ago, verdict):
    start = pd.Timestamp.now().normalize() - pd.Timedelta(days=ago)
    days = pd.to_timedelta(np.random.default_rng(seed).uniform(0, 100, 150), "D")
    log = pd.DataFrame({"Created": (start + days).strftime("%Y-%m-%d")})
    data = srgm.read_failures(log, end=(start + pd.Timedelta(days=450)).date())
    result = srgm.analyse(data, srgm.Goals(intensity=5 if seed else 0.02), models=TWO)
    assert result.verdict == verdict
    for text in result.reason, result.answer[3]:
        assert ("The log ends in the future" in text) == (verdict != "go")


@pytest.mark.parametrize("place", [0, 5, 10])
@pytest.mark.parametrize("seed", range(3))
def test_weeks_without_effort_change_no_rate(seed, place):
    rng = np.random.default_rng(seed)
    counts, hours = rng.poisson(8, 10), rng.integers(30, 50, 10)
    paused = (np.insert(values, place, [0] * 30) for values in (counts, hours))
    plain, resting = (
        srgm.track(weekly(found, hours=spent)).intensity()
        for found, spent in ((counts, hours), paused)
    )
    assert resting == pytest.approx(plain)


def test_less_testing_is_not_growth():
    rng, verdicts = np.random.default_rng(0), []
    for i in range(120):
        testers = np.linspace(rng.integers(15, 40), i % 3, rng.integers(12, 30)).round()
        counts = rng.poisson(testers)
        logs = weekly(counts), weekly(counts, testers=testers)
        verdicts.append([trend_tests(data)[0].verdict == "growth" for data in logs])
    blind, informed = np.mean(verdicts, axis=0)
    assert blind > 0.95 and informed < 0.06


def test_the_answer_uses_the_effort():
    testers = np.arange(20, 0, -1)
    blind, result = (
        srgm.analyse(data, srgm.Goals(intensity=6), models=TWO)
        for data in (weekly(testers), weekly(testers, testers=testers))
    )
    assert (blind.verdict, result.verdict) == ("go", "no-go")
    assert result.headline.startswith("No reliability growth") and result.holdout["covered"]
    pace = np.average(testers, weights=testers)  # one failure for each tester
    assert result.future.intensity().estimate == pytest.approx(pace, rel=0.05)


@pytest.mark.parametrize("seed", range(4))
def test_weeks_of_token_effort_give_no_go_ahead(seed):
    hours = np.array([200] * 10 + [1] * 40)
    counts = np.random.default_rng(seed).poisson(hours / 10)
    result = srgm.analyse(weekly(counts, hours=hours), srgm.Goals(intensity=8), models=TWO)
    assert result.verdict != "go" and 14 < result.future.intensity().estimate < 26


def test_more_testing_does_not_hide_growth():
    testers = np.arange(2, 22)
    counts = np.random.default_rng(0).poisson(10, 20)
    assert srgm.analyse(weekly(counts, testers=testers), models=TWO).trends[0].verdict == "growth"


CURVES = {
    "goel-okumoto": {"b": 0.07},
    "weibull": {"scale": 17, "shape": 2},
    "musa-okumoto": {"b": 1.0},
}


def futures_of(model, size, **shape):
    unit = srgm.get_model(model).at(a=1, **shape)
    truth = srgm.get_model(model).at(a=size / unit.mean(30), **shape)
    ends = [np.arange(1.0, 31) if seed % 2 else 30 for seed in range(12)]
    return truth, [srgm.track(truth.simulate(end, seed)) for seed, end in enumerate(ends)]


@pytest.mark.parametrize("model", CURVES)
def test_the_time_to_half_the_rate_is_within_a_factor_of_two(model):
    truth, futures = futures_of(model, 600, **CURVES[model])
    ahead = np.arange(0, 100, 0.01)
    true = ahead[np.argmax(truth.intensity(30 + ahead) <= truth.intensity(30) / 2)]
    times = [time_to_intensity(f, f.intensity().estimate / 2, 0.95).estimate for f in futures]
    assert 0.5 < np.median(times) / true < 2


@pytest.mark.parametrize("size", [60, 600, 6000])
def test_endless_faults_get_no_number(size):
    for future in futures_of("musa-okumoto", size, b=1.0)[1]:
        assert future.remaining().estimate == future.remaining().upper == np.inf


def test_a_clear_end_gets_a_number():
    truth, futures = futures_of("goel-okumoto", 6000, b=0.15)
    for future in futures:
        left = future.remaining()
        assert left.lower <= truth.remaining(30) <= left.upper < 6000


@pytest.mark.parametrize(
    ("counts", "mission"),
    [(FALLING, 1), (FALLING + [0] * 500, 1), ([1, *[0] * 6] * 5, 5), ([1, *[0] * 17] * 5, 20)],
)
def test_the_default_mission_is_round(counts, mission):
    assert srgm.analyse(weekly(counts), models=TWO).to_dict()["outlook"]["mission"] == mission


def daily(counts):
    return srgm.FailureCounts(np.arange(1, len(counts) + 1), counts, unit="days")


@pytest.mark.parametrize("seed", range(6))
def test_a_holiday_gives_no_go_ahead(seed):
    rng = np.random.default_rng(seed)
    rate, holiday = rng.uniform(3, 20), rng.integers(7, 22)
    counts = [*rng.poisson(np.tile([rate * 7 / 5] * 5 + [0, 0], rng.integers(10, 52)))]
    goals = srgm.Goals(intensity=0.8 * rate)
    resting, cured = (
        srgm.analyse(daily(counts + [0] * quiet), goals, models=TWO) for quiet in (holiday, 90)
    )
    assert (resting.verdict, cured.verdict) == ("undecided", "go")
    assert "holiday" not in cured.answer[3]


@pytest.mark.parametrize("seed", range(6))
def test_a_silence_counts_when_the_verdict_said_that_it_would(seed):
    counts = [*np.random.default_rng(seed).poisson(8, 70) + 1]
    early, last, trusted = (
        srgm.analyse(daily(counts + [0] * quiet), srgm.Goals(intensity=6), models=TWO)
        for quiet in (20, 28, 29)
    )
    assert "once it is longer than 28 days" in early.reason
    assert (last.verdict, trusted.verdict) == ("undecided", "go")


@pytest.mark.parametrize("seed", range(6))
def test_a_short_silence_turns_no_verdict_into_a_go(seed):
    counts = [*random_counts(np.random.default_rng(seed), -2), 1]
    _, _, upper = srgm.track(weekly(counts)).intensity()
    for target, verdict in (0.95 * upper, "undecided"), (1.05 * upper, "go"):
        for quiet in 0, 1, 3:
            log, goals = weekly(counts + [0] * quiet), srgm.Goals(intensity=target)
            assert srgm.analyse(log, goals, models=TWO).verdict == verdict


@pytest.mark.parametrize("seed", range(6))
def test_batches_that_begin_late_or_have_a_trickle_are_not_a_decline(seed):
    rng = np.random.default_rng(seed)
    every, late = rng.choice([7, 14, 30]), seed % 2
    period = [0.0 if late else 0.3] * (every - 1) + [8.0 * every]
    counts = rng.poisson([8] * 60 * late + period * rng.integers(3, 7) + period[:-2])
    result = srgm.analyse(daily(counts), srgm.Goals(intensity=6), models=TWO)
    assert result.verdict != "go" and "in batches" in result.answer[3]
    assert 5 < result.future.intensity().estimate < 11


def test_a_relapse_after_a_quiet_spell_is_not_growth():
    counts = [30, 24, 18, 12, 8, 5, 3, 1] + [0] * 20
    costs = srgm.Goals(costs=srgm.CostModel(100, 1, 0.1, 1000, 0.1))
    calm, relapse = (srgm.analyse(weekly(counts + end), costs) for end in ([0, 0], [4, 5]))
    assert (calm.verdict, relapse.verdict) == ("go", "undecided")
    assert "recent" in relapse.headline and "recent" not in calm.headline
