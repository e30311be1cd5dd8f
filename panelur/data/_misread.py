"""Tell from a frame what went wrong before it reached us: the separator, titles, a filter."""

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from panelur.data._keys import column_names, find_column
from panelur.data._values import quote
from panelur.exceptions import PanelError, _listing
from panelur.numerics._types import Ints

_TOP = 25  # the rows in which a header may hide
_MOST_ROWS = 20_000  # of duplicates, to look at


@contextmanager
def explaining_misreads(data: Any, *keys: Hashable) -> Iterator[None]:
    """Put the cause in front of an error, if the frame shows that its file was read wrongly."""
    try:
        yield
    except PanelError as error:
        if isinstance(data, pd.DataFrame) and (cause := _separator(data) or _titles(data, keys)):
            raise PanelError(f"{cause} As it stands: {error}") from error
        raise


def _separator(frame: pd.DataFrame) -> str:
    """Look for a header, or first rows, in which one cell holds a whole line."""
    if frame.shape[1] == 0:
        return ""
    if declared := re.fullmatch(r"sep=(.)", str(frame.columns[0])):
        return (
            "The file's first line declares its separator. Read it again with pandas' "
            f"sep={declared[1]!r} and skiprows=1."
        )
    lone = frame.shape[1] == 1
    cells = [str(cell) for cell in frame.iloc[:_TOP, -1].dropna()]
    labels = [str(label) for label in frame.index[:_TOP]]
    for separator in (";", "\t", "|", ",", " ") if lone else (";", "\t", "|"):
        if separator in ", ":  # which names and numbers have too
            usual = np.median([cell.strip().count(separator) for cell in cells] or [0])
            found = 2 <= usual <= str(frame.columns[0]).count(separator)
        else:
            in_header = any(separator in str(name) for name in frame.columns)
            in_rows = sum(separator in text for text in [*cells, *labels]) > len(labels) / 2
            found = in_rows and (in_header or lone)
        if found:
            written = r"r'\s+'" if separator == " " else repr(separator)
            also = ", and decimal=',' if the numbers have commas" if separator == ";" else ""
            return (
                "The file seems to have been read with the wrong separator, since one column "
                f"holds whole lines. Read it again with pandas' sep={written}{also}."
            )
    return ""


def _titles(frame: pd.DataFrame, keys: tuple[Hashable, ...]) -> str:
    """Look for a header among the rows."""
    top = frame.iloc[:_TOP]
    cells = [*top.to_numpy(dtype=object).ravel(), *top.index.to_frame().to_numpy(object).ravel()]
    texts = {cell.strip() for cell in cells if isinstance(cell, str)}
    absent = {key for key in keys if isinstance(key, str)} - set(column_names(frame))
    unnamed = sum(str(name).startswith("Unnamed: ") for name in frame.columns[1:])
    # Under a title with fewer fields than the table, pandas makes an index of the first columns.
    pushed = frame.index.nlevels > max(frame.shape[1], 2) and not any(frame.index.names)
    if absent & texts or pushed or unnamed > frame.shape[1] / 2:
        return (
            "The file seems to have title rows above its header, since the names of the columns "
            "are among the rows. Read it again with pandas' skiprows= set to the number of lines "
            "above the header."
        )
    return ""


def filter_advice(frame: pd.DataFrame, rows: Ints, groups: Ints, skip: list[Any]) -> str:
    """Name the columns that tell apart the duplicate ``rows`` within each of their ``groups``."""
    order = np.argsort(groups, kind="stable")[:_MOST_ROWS]
    frame, group = frame.iloc[rows[order]], pd.factorize(groups[order])[0]
    most = np.bincount(group).max()
    found: dict[Hashable, tuple[int, pd.Index]] = {}
    for name in column_names(frame):
        try:
            codes, labels = find_column(frame, name, "").factorize()
        except (PanelError, TypeError):
            continue
        # An indicator is filled in, has a few labels, and repeats them from one group to the next.
        few = len(labels) <= min(3 * most, len(frame) / 2) and codes.min() >= 0
        distinct = len(np.unique(group * len(labels) + codes))
        if name not in skip and few and distinct > group.max() + 1:
            found[name] = distinct, labels
    if not found:
        return ""
    enough = [name for name, (distinct, _) in found.items() if distinct == len(frame)]
    name = min(enough or found, key=lambda each: found[each][1].dtype.kind == "f")
    labels = found[name][1]
    others = [] if enough else [other for other in found if other != name]
    return (
        f"They differ in the column {quote(name)} ({_listing(labels, 3)}): keep the rows of one, "
        f"as in data[data[{quote(name)}] == {quote(labels[0])}]"
        f"{f', and likewise for {_listing(others)}' if others else ''}."
    )
