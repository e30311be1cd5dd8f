"""The paper's table in each format, with labels that mean something there."""

import io
import re
import sys
from xml.etree import ElementTree

import pytest

import panelur as pu
from tests.workflow.typesetting import misfits, needs_pdflatex, pdflatex

LABELS = ["=1+1", "<b>R&D</b>", "a_b 5% | *c*", "Δy\x07\nnext", "#N/A"]
SHOWN = ["=1+1", "<b>R&D</b>", "a_b 5% | *c*", r"Δy\x07 next", "#N/A"]
CAPTION = "=Tests <&> 5%"


@pytest.fixture(scope="module")
def table(long):
    variables = dict(zip(LABELS, ["noise", "walk", "twice", "-walk", "-noise"], strict=True))
    return pu.unit_root_table(long, variables, entity="unit", time="year", method="published")


@pytest.fixture(scope="module")
def rows(table):
    return [[label, *cells] for label, cells in zip(SHOWN, table.cells.to_numpy(), strict=True)]


def test_text_lines_up_the_decimal_points(table, rows):
    lines = [line for line in str(table).splitlines() if line.startswith(tuple(SHOWN))][:5]
    assert [re.split(r"  +", line) for line in lines] == rows
    assert len({tuple(m.start() for m in re.finditer(r"\.", line)) for line in lines}) == 1


def test_a_table_too_wide_comes_in_parts_that_lose_no_cell(long):
    tests = ["IPS", "LLC", "Fisher", "Breitung", "Hadri"]
    options = {"entity": "unit", "time": "year", "method": "published"}
    table = pu.unit_root_table(long, {"x1": "noise"}, tests=tests, **options)
    lines = [line.split()[1:] for line in str(table).splitlines() if line.startswith("x1  ")]
    assert len(lines) > 1 and [c for line in lines for c in line] == table.cells.iloc[0].tolist()
    assert table.to_latex().count(r"\rlap") == sum("*" in cell for cell in table.cells.iloc[0])


def test_html(table, rows):
    page = ElementTree.fromstring(table.to_html(CAPTION))
    assert [[cell.text for cell in row] for row in page.find("tbody")] == rows
    assert page.find("caption").text == CAPTION and page.find("tfoot/tr/td").text == table.footnote
    assert [cell.get("colspan") for cell in page.find("thead")[0]][-2:] == ["4", "2"]
    assert table._repr_html_() == table.to_html() and "Notes" not in table.to_html(notes=False)


def test_markdown(table, rows):
    header, _, *lines = table.to_markdown(notes=False).splitlines()
    cells = [re.split(r" \| ", line[2:-2]) for line in lines]
    assert [row[1:] for row in cells] == [row[1:] for row in rows]
    assert (cells[1][0], cells[2][0]) == ("&lt;b&gt;R&amp;D&lt;/b&gt;", r"a\_b 5% \| \*c\*")
    assert "| Levels, With trend, CIPS |" in header


@needs_pdflatex
@pytest.mark.parametrize("size", [10, 11, 12])
@pytest.mark.parametrize("pvalues", [False, True])
def test_five_variables_two_trends_and_two_tests_fit_one_page(table, tmp_path, size, pvalues):
    log = pdflatex(table.restyle(pvalues=pvalues).to_latex(CAPTION, "tab:1"), tmp_path, size)
    assert misfits(log) == [] and "(1 page," in log


def test_excel(table, rows, tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    table.to_excel(tmp_path / "table.xlsx", CAPTION)
    book = openpyxl.load_workbook(tmp_path / "table.xlsx")
    shown, numbers = list(book["Table"].values), list(book["Numbers"].values)
    assert [list(map(str, row)) for row in shown[4:9]] == rows
    assert (shown[0][0], shown[9][0]) == (CAPTION, table.footnote)
    assert {"E2:H2", "G3:H3"} <= set(map(str, book["Table"].merged_cells.ranges))
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    statistics = [row[numbers[0].index("statistic")] for row in numbers[1:]]
    assert statistics == pytest.approx(table.to_frame()["statistic"].tolist(), rel=1e-14)


def test_word(table, rows):
    docx, file = pytest.importorskip("docx"), io.BytesIO()
    table.to_docx(file, CAPTION)
    document = docx.Document(file)
    (grid,), page = document.tables, document.sections[0]
    texts = [[cell.text for cell in row.cells] for row in grid.rows]
    assert texts[3:] == rows and texts[0][4:] == ["Levels"] * 4 + ["First differences"] * 2
    assert [paragraph.text for paragraph in document.paragraphs] == [CAPTION, table.footnote]
    room = page.page_width - page.left_margin - page.right_margin
    assert sum(column.width for column in grid.columns) == pytest.approx(room, rel=0.002)


@pytest.mark.parametrize(
    ("module", "package", "method"),
    [("docx", "python-docx", "to_docx"), ("openpyxl", "openpyxl", "to_excel")],
)
def test_without_the_extra_the_error_says_what_to_install(
    table, monkeypatch, module, package, method
):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(ImportError, match=f"pip install {package}.*office extra"):
        getattr(table, method)(io.BytesIO())
