"""The scripts that rerun the published tables."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from panelur.core._panel_test import PanelTest
from tests.catalogue import TESTS

SCRIPTS = Path(__file__).parents[2] / "examples" / "replication"


def run(script, *arguments, cwd):
    command = [sys.executable, script, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


def test_the_quick_run_matches_each_paper(tmp_path):
    done = run(SCRIPTS / "run.py", "--quick", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    assert all(name in done.stdout for name in ("Westerlund", "Chang", "Pesaran", "Kurozumi"))
    assert not list(tmp_path.iterdir())


def test_a_miss_is_an_error(tmp_path):
    copy = shutil.copytree(SCRIPTS, tmp_path / "copy")
    file = copy / "published" / "chang.csv"
    pd.read_csv(file).eval("published = 1 - published").to_csv(file, index=False)
    done = run(copy / "run.py", "chang", "--quick", "--reps", 100, cwd=tmp_path)
    assert done.returncode == 1 and "standard errors from the published" in done.stdout


def test_a_run_resumes_from_its_finished_pieces(tmp_path):
    def cells():
        options = ("--quick", "--reps", 100, "--checkpoint", "pieces", "--save", "all.csv")
        run(SCRIPTS / "run.py", "chang", *options, cwd=tmp_path)
        return pd.read_csv(tmp_path / "all.csv")

    whole = cells()
    kept, lost = sorted((tmp_path / "pieces").iterdir())
    written = kept.stat().st_mtime_ns
    lost.unlink()
    pd.testing.assert_frame_equal(cells(), whole)
    assert lost.exists() and kept.stat().st_mtime_ns == written


def test_every_panel_test_has_a_measured_size():
    page = (SCRIPTS.parents[1] / "docs" / "size.md").read_text("utf-8")
    names = [test.__name__ for test in TESTS if issubclass(test, PanelTest)]
    assert names and [name for name in names if f"\n| {name} | " not in page] == []


def test_the_size_table_shows_what_the_bootstrap_repairs(tmp_path):
    options = ("--reps", 400, "--save", "size.csv")
    done = run(
        SCRIPTS.parents[1] / "docs" / "scripts" / "size.py", "Breitung", *options, cwd=tmp_path
    )
    assert "| Breitung | bootstrap |" in done.stdout, done.stderr
    table = pd.read_csv(tmp_path / "size.csv").query("design == 'Factor'").set_index("method")
    assert table.loc["asymptotic", "size"] > 0.3
    assert table.loc["bootstrap", "size"] == pytest.approx(0.05, abs=0.045)  # 3 standard errors
