import subprocess
import sys

import numpy as np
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
    ("procedure", "column"), [("stepdown", "statistic"), ("covariate", "dfgls")]
)
def test_a_classification_puts_the_stationary_units_first(procedure, column):
    y = wide(4, 150, roots=np.array([1, 1, 0.3, 1]))
    result = pu.Classify(y, procedure=procedure, max_lags=1).fit(reps=99)
    (axes,) = result.plot().axes
    assert axes.get_yticklabels()[0].get_text() == "u02"
    assert points(axes, "I(0)") == sorted(result.units[column][result.stationary])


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
