import runpy
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tests.helpers import wide

ROOT = Path(__file__).parents[2]


def example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"))


def test_the_quickstart_needs_no_matplotlib_and_writes_nothing(tmp_path):
    script = (
        f"import runpy, sys; sys.modules['matplotlib'] = None; sys.path.insert(0, {str(ROOT)!r}); "
        f"runpy.run_path({str(ROOT / 'examples' / 'quickstart.py')!r})"
    )
    run = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert (run.returncode, run.stderr) == (0, "") and not list(tmp_path.iterdir())
    titles = ["Panel unit root report", "<CIPS results", "<IPS results"]
    assert sorted(titles, key=run.stdout.index) == titles
    assert len(run.stdout.splitlines()) <= 50


def test_parity(capsys, tmp_path):
    pytest.importorskip("matplotlib.pyplot")
    example("ppp")["main"](reps=19, figure=tmp_path / "ppp.png")
    assert capsys.readouterr().out.count("Classification of units") == 2
    assert (tmp_path / "ppp.png").read_bytes().startswith(b"\x89PNG")


def test_convergence(capsys):
    example("convergence")["main"](reps=19)
    assert "less cross-section means" in capsys.readouterr().out


def test_gvar_tables_on_a_file_of_that_shape(capsys, tmp_path):
    script, path = example("gvar_tables"), tmp_path / "gvar.csv"
    quarters = pd.period_range("1979Q2", periods=50, freq="Q").astype(str)
    columns = {
        name: wide(7, 50, seed, factors=1).set_axis(quarters).unstack()
        for seed, name in enumerate(script["COLUMNS"][2:])
    }
    frame = pd.concat(columns, axis=1).rename_axis(["country", "quarter"])
    frame.loc["u00", "eq"] = float("nan")
    frame.to_csv(path)
    script["main"](path, factors=2, reps=19)
    printed = capsys.readouterr().out
    assert printed.count("Table") == 4 and printed.count("long_rate") == 2
    frame.drop(columns="poil").to_csv(path)
    with pytest.raises(SystemExit, match="lacks the columns poil"):
        script["main"](path)


def test_the_study_of_error_rates():
    script = runpy.run_path(str(ROOT / "docs" / "scripts" / "classification.py"))
    rates = script["measure"](script["Design"](4, 150, stationary=2), panels=2)
    assert rates["step-down finds"] == rates["fdr finds"] == 1
