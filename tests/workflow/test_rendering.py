"""Every kind of summary, with names that mean something in HTML, LaTeX or a spreadsheet."""

import csv
import html
import io
import shutil
import subprocess

import pytest

import panelur as pu
from tests.catalogue import TESTS, required_options
from tests.helpers import wide

SERIES = "=a<b & c_d 5%"
UNITS = ["<b>x", "R&D", "a_b", "50%", "=1+1", "[1]", "$x$ #2", "\\end{tabular}", "Côte ~^", "*"]


@pytest.fixture(scope="module")
def summaries():
    frame = wide(len(UNITS), 60, factors=1).set_axis(UNITS, axis=1)
    panel = pu.PanelData(frame.unstack().rename(SERIES))
    results = [kind(panel, **required_options(kind, "R&D")).fit(reps=19) for kind in TESTS]
    return {
        "report": pu.report(panel, reps=19).summary(),
        "compare": pu.compare(dict(zip(UNITS, results, strict=False))).summary(),
        "stepdown": pu.Classify(panel).fit(reps=19).summary(),
        "covariate": pu.Classify(panel, procedure="covariate", max_covariates=1).fit().summary(),
    } | {kind.__name__: result.summary() for kind, result in zip(TESTS, results, strict=True)}


def test_names_stay_text_in_html(summaries):
    for summary in summaries.values():
        page = summary.as_html()
        assert html.escape(SERIES) in page and "<b>" not in page and "R&D" not in page


def test_no_csv_cell_is_a_formula(summaries):
    for summary in summaries.values():
        cells = [cell for row in csv.reader(io.StringIO(summary.as_csv())) for cell in row]
        assert any(cell.startswith("'" + SERIES) for cell in cells)
        assert not any(cell.startswith(("=", "@", "+", "'-")) for cell in cells)


def test_names_stay_text_in_latex(summaries):
    for summary in summaries.values():
        assert r"=a\textless{}b \& c\_d 5\%" in summary.as_latex()


@pytest.mark.skipif(shutil.which("pdflatex") is None, reason="needs pdflatex")
def test_the_latex_compiles(summaries, tmp_path):
    body = "\n\\clearpage\n".join(summary.as_latex() for summary in summaries.values())
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "all.tex").write_text(f"{preamble}\n{body}\n\\end{{document}}\n", encoding="utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert run.returncode == 0, run.stdout[-2000:]
