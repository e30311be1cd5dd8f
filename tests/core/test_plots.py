import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import panelur as pu
from panelur.core._case import Verdict
from panelur.inference._laws import Tabulated
from tests.catalogue import TESTS, required_options
from tests.helpers import wide

pytest.importorskip("matplotlib.pyplot")


def areas(figure):
    """Return the area of the null and of its rejection region."""
    steps = [patch.get_data() for patch in figure.axes[0].patches]
    return [float(step.values @ np.diff(step.edges)) for step in steps]


@pytest.mark.parametrize("test", TESTS, ids=lambda test: test.__name__)
def test_the_rejection_region_holds_five_percent_of_the_null(test):
    model = test(wide(4, 40, factors=1), **required_options(test, "u00"))
    whole, rejecting = areas(model.fit(reps=499).plot())
    assert 0.9 < whole <= 1 and rejecting == pytest.approx(0.05, abs=0.005)


def test_a_near_statistic_is_a_line_and_a_far_one_an_arrow():
    near, far = pu.IPS(wide()).fit("bootstrap", reps=99), pu.IPS(wide(roots=0.0)).fit()
    axes = near.plot().axes[0]
    assert axes.lines[-1].get_xdata()[0] == near.statistic and not axes.texts
    axes = far.plot().axes[0]
    assert axes.get_xlim()[0] > -10 and f"{far.statistic:.3f}" in axes.texts[0].get_text()


def test_a_law_with_critical_values_only():
    laws = {"W_tbar": Tabulated(np.array([-3, -2, -1.0]))}
    verdict = Verdict("asymptotic", laws, {"W_tbar": np.nan})
    results = replace(pu.IPS(wide()).fit(), _verdict=verdict)
    axes = results.plot().axes[0]
    assert not axes.patches and axes.lines[0].get_xdata()[0] == -2


@pytest.mark.parametrize("n", [5, 180])
def test_every_unit_is_named_at_its_statistic(n):
    results = pu.IPS(wide(n, roots=0.8)).fit()
    drawn = {}
    for axes in results.plot("units").axes:
        names = [label.get_text() for label in axes.get_yticklabels()]
        drawn |= {names[int(y)]: x for line in axes.lines[:-1] for x, y in line.get_xydata()}
    assert drawn == results.units["statistic"].to_dict()


def test_names_are_not_read_as_mathematics():
    frame = wide(3).set_axis([r"$\oops$", "_a", "b" * 80], axis=1)
    figure = pu.IPS(frame.unstack().rename("$ per $^")).fit().plot("units")
    figure.canvas.draw()
    assert max(len(label.get_text()) for label in figure.axes[0].get_yticklabels()) == 24


def test_a_test_without_unit_statistics_says_so():
    with pytest.raises(pu.PanelError, match="no unit statistics"):
        pu.PesaranCD(wide()).fit().plot("units")


NOTEBOOK = """
from IPython.core.interactiveshell import InteractiveShell

class Shell(InteractiveShell):
    def enable_gui(self, gui=None):
        pass

shell, shown = Shell.instance(), []
shell.display_formatter.active_types = shell.display_formatter.format_types
shell.display_pub.publish = lambda data, **_: shown.append("image/png" in data)
shell.displayhook.write_output_prompt = lambda: None
shell.displayhook.write_format_data = lambda data, _=None: shown.append("image/png" in data)
shell.enable_matplotlib("inline")
shell.run_cell("import numpy as np, panelur as pu; panel = pu.PanelData(np.eye(9).cumsum(0))")
for cell in ("panel.plot()", "figure = panel.plot()", "panel.plot(); panel.plot()"):
    shown.clear()
    shell.run_cell(cell)
    print(sum(shown))
"""


def test_a_notebook_shows_each_plot_once():
    root = Path(pu.__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", NOTEBOOK], text=True, cwd=root)
    assert printed.split() == ["1", "1", "2"]
