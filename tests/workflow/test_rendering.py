"""Every kind of summary, with names that mean something in HTML, LaTeX or a spreadsheet."""

import csv
import html
import io

import pytest

import panelur as pu
from panelur.core._formats._latex_text import latex_text
from panelur.core._table import printable
from tests.catalogue import TESTS, required_options
from tests.helpers import wide
from tests.workflow.typesetting import misfits, needs_pdflatex, pdflatex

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


def test_a_summary_takes_a_caption_and_a_label_and_can_leave_out_its_notes(summaries):
    summary = summaries["IPS"]
    assert "{[}1{]}" in summary.as_latex() and r"\caption" not in summary.as_latex()
    latex = summary.as_latex(caption="Δy, 5%", label="tab:a_b", notes=False)
    assert r"\caption{$\Delta$y, 5\%}\label{tab:a_b}" in latex and "{[}1{]}" not in latex
    with pytest.raises(pu.PanelError, match="LaTeX label"):
        summary.as_latex(label="a}b")


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("Δπ²", r"$\Delta$$\pi$\textsuperscript{2}"),
        ("Łódź", r"\L{}\'{o}d\'{z}"),
        ("e\u0301í", r"\'{e}\'{\i}"),
        ("Ж", r"\ifdefined\Umathchar Ж\else{[U+0416]}\fi{}"),
    ],
)
def test_other_letters_are_spelt_for_pdflatex(text, latex):
    assert latex_text(text) == latex


@needs_pdflatex
def test_the_latex_compiles_and_fits_the_page(summaries, tmp_path):
    fit, long_name = pu.IPS(wide()).fit(), "gross_fixed_capital_formation_" * 3
    names = {("Δy 实际产出 Việt €", f"{long_name}{i}"): fit for i in range(5)}
    many = pu.Classify(wide(90, 30), lags=0).fit(reps=19).summary()
    letters = map(chr, [*range(0xA0, 0x250), *range(0x370, 0x410), *range(0x2000, 0x2300)])
    parts = [
        *(summary.as_latex() for summary in summaries.values()),
        *(summaries[name].as_latex(caption=SERIES) for name in ("report", "compare", "PANIC")),
        pu.compare(names).summary().as_latex(label="tab:names"),
        many.as_latex(caption="More than a page"),
        r"\raggedright " + latex_text(printable(" ".join(letters))),
    ]
    assert misfits(pdflatex("\n\\clearpage\n".join(parts), tmp_path)) == []
