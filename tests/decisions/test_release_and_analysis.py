"""Release times, the demonstration chart and the whole analysis."""

import json

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import srgmlib as srgm
from tests.reference import TYPICAL, typical

NTDS = srgm.load_dataset("ntds")
FIT = srgm.fit(NTDS, "goel-okumoto")


@pytest.mark.parametrize("name", TYPICAL)
def test_the_cheapest_release_beats_a_dense_grid(name):
    process, rng = typical(name), np.random.default_rng(0)
    for _ in range(8):
        costs = srgm.CostModel(*10 ** rng.uniform([0, 0, -2, 2, -2], [2, 3, 0, 4, 1]))
        earliest = rng.choice([0.0, 10.0])
        t = earliest + np.append(0, np.geomspace(1e-6, 1e4, 40_000))
        by_hand = costs.testing * t + costs.fixing * costs.fix_time * process.mean(t)
        by_hand += costs.failure * (1 - process.reliability(costs.mission, t))
        best = srgm.optimal_release(process, costs, earliest=earliest)
        assert by_hand.min() * (1 - 1e-6) <= best.cost <= by_hand.min() * (1 + 1e-9) + 1e-9


def test_no_interior_minimum_is_said_plainly():
    best = srgm.optimal_release(FIT, srgm.CostModel(1000, 200, 0.1, 7000, 1), earliest=250)
    assert (best.time, best.interior) == (250, False)
    assert "no interior minimum" in best.message
    assert srgm.optimal_release(FIT, srgm.CostModel(5, 200, 0.1, 0, 1)).time == 0


def test_release_interval_against_bootstrap():
    fit = srgm.fit(typical("goel-okumoto", 10).simulate(20, seed=0), "goel-okumoto")
    costs = srgm.CostModel(25, 2, 0.1, 7000, 1)
    found = srgm.optimal_release(fit, costs).interval()
    model = fit.process.model
    times = [
        srgm.optimal_release(model.at(row[["a", "b"]].to_dict()), costs).time
        for _, row in fit.bootstrap(300).params.iterrows()
    ]
    assert found[1:] == pytest.approx(np.quantile(times, [0.025, 0.975]), rel=0.03)


def test_release_interval_reaches_the_jump():
    """The latest plausible release lies where the best time is about to drop to the earliest."""
    costs, model = srgm.CostModel(10, 200, 0.1, 7000, 10), FIT.process.model
    upper, times = srgm.optimal_release(FIT, costs).interval().upper, []
    for mass in np.linspace(16, 38, 34):
        for b in np.linspace(0.002, 0.0117, 34):
            process = model.at(a=-mass / np.expm1(-250 * b), b=b)
            if 2 * (FIT.loglik - process.loglik(NTDS)) < stats.chi2.ppf(0.95, 1):
                times.append(srgm.optimal_release(process, costs).time)
    assert 0 == min(times) < max(times) <= upper < 1.1 * max(times)


def test_time_to_target():
    a, b = FIT.params.values()
    assert srgm.time_to_target(FIT, intensity=0.01).estimate == pytest.approx(
        np.log(a * b / 0.01) / b - 250
    )
    further = srgm.time_to_target(FIT, reliability=0.9, mission=10).estimate
    assert FIT.reliability(10, 250 + further) == pytest.approx(0.9)
    assert srgm.time_to_target(FIT, intensity=5) == (0, 0, 0)
    steady = srgm.fit(srgm.FailureCounts([1, 2, 3, 4], [3, 4, 5, 6]), "goel-okumoto")
    assert srgm.time_to_target(steady, intensity=1).estimate == np.inf
    assert srgm.time_to_target(steady, reliability=0.9, mission=1).estimate == np.inf
    with pytest.raises(ValueError, match="mission"):
        srgm.time_to_target(FIT, reliability=0.9)


def test_the_longest_time_to_target_is_that_of_the_limiting_power_law():
    data = srgm.load_dataset("tandem-release-3")
    weibull, duane = srgm.fit(data, "weibull"), srgm.fit(data, "duane")
    level = stats.chi2.cdf(stats.chi2.ppf(0.95, 1) - 2 * (weibull.loglik - duane.loglik), 1)
    expected = srgm.time_to_target(duane, intensity=0.002, level=level).upper
    assert srgm.time_to_target(weibull, intensity=0.002).upper == pytest.approx(expected, rel=1e-3)


def test_a_target_met_only_before_the_peak_does_not_count():
    early = srgm.fit(typical("delayed-s", 500).simulate(3, seed=0), "delayed-s")
    further = srgm.time_to_target(early, intensity=early.intensity(3) * 1.001).estimate
    assert 3 + further > 1 / early.params["b"]


@pytest.mark.parametrize(("rate", "wrong", "risk"), [(1, "reject", 0.05), (2.5, "accept", 0.2)])
def test_the_chart_keeps_its_risks(rate, wrong, risk):
    rng, decisions = np.random.default_rng(0), []
    for _ in range(600):
        data = srgm.FailureTimes.from_gaps(rng.exponential(1 / rate, 80))
        decisions.append(
            srgm.demonstrate(
                data, 1, discrimination=2.5, supplier_risk=0.05, consumer_risk=0.2
            ).decision
        )
    assert risk / 3 < decisions.count(wrong) / 600 < risk + 0.04


def test_the_chart_for_counts():
    def decide(counts):
        run = srgm.demonstrate(srgm.FailureCounts([1, 2, 3, 4], counts), objective=1)
        return run.decision, run.time

    assert decide([0, 0, 0, 0]) == ("accept", 3)  # the line is at ln 9 = 2.2
    assert decide([1, 6, 0, 0]) == ("reject", 2)
    assert decide([2, 1, 1, 2]) == ("continue", 4)


def test_no_growth_leads_the_answer():
    result = srgm.analyse(
        srgm.FailureCounts(np.arange(1, 13), [5, 4, 6, 5, 5, 7, 4, 5, 6, 5, 6, 5])
    )
    assert result.answer[0].startswith("No reliability growth")
    assert "No reliability growth" in " ".join(str(result).split()).partition("APPENDIX")[0]
    answer = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert answer["outlook"]["figures"]["remaining faults"]["upper"] == "Infinity"


def test_awkward_data_gets_an_answer_or_a_data_error():
    rng, answered = np.random.default_rng(0), 0
    goals = srgm.Goals(1, 0.1, 0.9, srgm.CostModel(25, 200, 0.1, 7000, 1))
    for i in range(24):
        if i % 2:
            data = srgm.FailureTimes.from_gaps([*rng.integers(0, 3, rng.integers(1, 12)) ** 5, 1])
        else:
            counts = rng.poisson(rng.choice([0.3, 2, 500], rng.integers(2, 9)))
            data = srgm.FailureCounts(np.arange(1, len(counts) + 1), counts)
        try:
            result = srgm.analyse(data, goals)
        except srgm.DataError:
            continue
        table = result.outlook
        assert ((table["lower"] <= table["estimate"]) & (table["estimate"] <= table["upper"])).all()
        assert result.forecast.lower <= result.forecast.median <= result.forecast.upper
        answered += 1
    assert answered >= 18


@pytest.mark.parametrize(
    ("series", "model"),
    [("ntds", "jelinski-moranda"), ("musa-sys1", "weibull"), ("telecom-phase-1", "goel-okumoto")],
)
def test_plots_take_and_return_a_labelled_axis(series, model):
    data, plots = srgm.load_dataset(series), srgm.plots
    fit, steps = srgm.fit(data, model), srgm.prequential(data, model)
    for plot, *arguments in [
        (plots.observed, data),
        (plots.laplace, data),
        (plots.running_mean, data),
        (fit.plot,),
        (plots.curves, [fit]),
        (plots.intensity, fit),
        (plots.reliability, fit, 5),
        (plots.residuals, fit),
        (plots.cost, fit, srgm.CostModel(1, 200, 0.1, 7000, 5)),
        (plots.u_plot, steps),
        (plots.y_plot, steps),
        (plots.demonstration, srgm.demonstrate(data, 0.1)),
    ]:
        ax = plt.subplots()[1]
        assert plot(*arguments, ax=ax) is ax
        assert ax.get_xlabel() and ax.get_ylabel() and ax.lines
        plt.close()
    bands = [band.get_label() for band in fit.plot().collections]
    assert bands == ["95% confidence", "95% prediction"]
