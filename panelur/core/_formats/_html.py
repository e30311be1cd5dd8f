"""Tables as HTML."""

import html

from panelur.core._table import Heading, Table

_RULE = "1px solid currentColor"


def html_table(table: Table, footnote: str = "") -> str:
    """Return a table with a journal's three rules, and the footnote in its last row."""
    lines = ['<table class="simpletable" style="border-collapse: collapse">']
    if table.title:
        lines.append(f"<caption>{html.escape(table.title)}</caption>")
    if table.header:
        lines.append(f'<thead style="border-top: {_RULE}">')
        lines += [_row([_heading(heading) for heading in level]) for level in table.headings()]
        lines.append(_row([_cell(table, "th", cell, j) for j, cell in enumerate(table.header)]))
        lines.append("</thead>")
    lines.append(f'<tbody style="border-top: {_RULE}; border-bottom: {_RULE}">')
    for row in table.rows:
        lines.append(
            _row([_cell(table, "td" if j else "th", cell, j) for j, cell in enumerate(row)])
        )
    lines.append("</tbody>")
    if footnote:
        style = "text-align: left; font-size: smaller; max-width: 0"  # it must not widen the table
        note = f'<td colspan="{table.n_columns}" style="{style}">{html.escape(footnote)}</td>'
        lines.append(f"<tfoot>{_row([note])}</tfoot>")
    return "\n".join([*lines, "</table>"])


def _row(cells: list[str]) -> str:
    return f"<tr>{''.join(cells)}</tr>"


def _heading(heading: Heading) -> str:
    if not heading.label:
        return "<th></th>"
    style = f"border-bottom: {_RULE}; margin: 0 0.4em"
    return (
        f'<th colspan="{heading.stop - heading.start}" style="text-align: center">'
        f'<div style="{style}">{html.escape(heading.label)}</div></th>'
    )


def _cell(table: Table, tag: str, text: str, column: int) -> str:
    side = "left" if table.is_left(column) else "right"
    padding = f"0.2em {0.5 + 0.45 * table.padding(text, column):.2f}em 0.2em 0.5em"
    return f'<{tag} style="text-align: {side}; padding: {padding}">{html.escape(text)}</{tag}>'
