import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

import panelur as pu
from tests.helpers import wide

pytestmark = pytest.mark.usefixtures("pyplot")


@pytest.fixture
def pyplot():
    return pytest.importorskip("matplotlib.pyplot")


def points(axes, label):
    return [
        x for line in axes.lines if line.get_label().startswith(label) for x in line.get_xdata()
    ]


def test_a_report_shows_its_pvalues_for_each_variable(long):
    found = pu.report(long, entity="unit", time="year", tests=["IPS", "Hadri"], reps=19)
    figure = found.plot()
    assert [axes.get_title() for axes in figure.axes[::3]] == [
        "noise: order 0",
        "walk: order 1",
        "twice: order 2",
    ]
    rows = found.table.query("variable == 'walk' and form == 'levels'")
    assert points(figure.axes[4], "bootstrap") == rows["bootstrap_pvalue"].dropna().tolist()
    assert points(figure.axes[4], "published") == rows["pvalue"].clip(1e-4).tolist()
    assert len(found.plot("pvalues").axes) == 6
    with pytest.raises(pu.PanelError, match="overview"):
        found.plot("null")


@pytest.mark.parametrize(
    ("procedure", "root", "level"),
    [
        ("stepdown", "adjusted_pvalue", "kpss_adjusted_pvalue"),
        ("covariate", "dfgls_pvalue", "kpss_pvalue"),
    ],
)
def test_a_classification_shows_the_pvalues_that_decide(procedure, root, level):
    y = wide(4, 300, roots=np.array([1, 1, 0.3, 1]))
    result = pu.Classify(y, procedure=procedure, max_lags=1).fit(reps=99)
    (axes,), units = result.plot().axes, result.units
    assert axes.get_yticklabels()[0].get_text() == "u02"
    assert points(axes, "unit root rejected") == [max(units[root]["u02"], 1e-4)]
    integrated = units[level][units["label"] == "I(1)"].clip(1e-4)
    assert len(integrated) and sorted(points(axes, "stationarity rejected")) == sorted(integrated)
    assert {text.get_text() for text in axes.texts} == set(units["label"])


@pytest.fixture(scope="module")
def one_panel_plots():
    y = wide(6, 60, factors=1, roots=np.array([1, 1, 0.3, 0.3, 1, 1]))
    panel, panic = pu.PanelData(y), pu.PANIC(y, n_factors=1, unit_pvalues="limit").fit("asymptotic")
    ips, curves = pu.IPS(y).fit(), pd.DataFrame({"a": [0.05, 0.6], "b": [0.05, 0.8]})
    return {
        "null": ips.plot,
        "units": partial(ips.plot, "units"),
        "scree": partial(panic.plot, "scree"),
        "factors": partial(panic.plot, "factors"),
        "intervals": partial(pu.ChangIV(y).fit().plot, "intervals"),
        "breaks": partial(pu.LeeStrazicich(y, unit="u00", lags=0).fit(reps=19).plot, "breaks"),
        "series": panel.plot,
        "missing": partial(panel.plot, "missing"),
        "check": partial(panel.plot, "check"),
        "labels": pu.Classify(y, max_lags=1).fit(reps=99).plot,
        "power": partial(pu.montecarlo.plot_power, curves),
    }


def test_a_plot_draws_in_the_given_axes_and_nowhere_else(one_panel_plots, pyplot):
    for name, plot in one_panel_plots.items():
        figure, (other, axes) = pyplot.subplots(1, 2)
        assert plot(ax=axes) is figure and axes.has_data(), name
        assert not (other.has_data() or figure.legends or figure.get_suptitle()), name
        assert pyplot.get_fignums() == [figure.number], name
        pyplot.close(figure)


def test_axes_that_cannot_serve_are_refused(pyplot):
    _, grid = pyplot.subplots(1, 2)
    panic = pu.PANIC(wide(8, factors=2), n_factors=2, unit_pvalues="limit").fit("asymptotic")
    with pytest.raises(pu.PanelError, match="several panels"):
        panic.plot("factors", ax=grid[0])
    with pytest.raises(pu.PanelError, match="one matplotlib Axes"):
        panic.plot(ax=grid)


def test_each_kind_of_rejection_has_its_own_colour_in_every_plot():
    def colour(figure, label):
        (found,) = {n.get_color() for n in figure.axes[0].lines if n.get_label().startswith(label)}
        return found

    y = wide(4, 300, roots=np.array([1, 1, 0.3, 1]))
    labels, rejects = pu.Classify(y, max_lags=1).fit(reps=99).plot(), "own p-value at most"
    orange = colour(pu.IPS(y).fit().plot("units"), rejects)
    green = colour(pu.Hadri(y).fit().plot("units"), rejects)
    assert orange == colour(labels, "unit root rejected") != green
    assert green == colour(labels, "stationarity rejected")
    series = {line.get_color() for line in pu.PanelData(wide(10)).plot().axes[0].lines}
    assert len(series) == 10 and not series & {orange, green}


WITHOUT_MATPLOTLIB = """
import sys
sys.modules["matplotlib"] = None
import numpy as np, panelur as pu
panel = pu.PanelData(np.random.default_rng(0).standard_normal((40, 4)))
results = [pu.IPS(panel).fit(), pu.report(panel, tests="IPS", reps=19), pu.Classify(panel).fit()]
for result in [*results, pu.compare(results[:1])]:
    result.summary().as_html()
for plot in [*(r.plot for r in results), lambda: panel.plot("missing"), panel.plot]:
    try:
        plot()
    except ImportError as error:
        print(error)
"""


def test_without_matplotlib_only_plots_fail_and_say_what_to_install():
    run = subprocess.run([sys.executable, "-c", WITHOUT_MATPLOTLIB], capture_output=True, text=True)
    assert run.stdout.count("pip install matplotlib") == 5, run.stderr
