"""Seasons, shifts and Fourier terms: from a formula's calls to ``Terms``, and back into words."""

import ast
import inspect
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from panelur._options import check_integer, check_number
from panelur.data._dates import as_typed, dates_of
from panelur.data._grid import Grid
from panelur.data._values import bare, quote
from panelur.exceptions import PanelError
from panelur.numerics._terms import Terms

EXAMPLES = {
    "seasons": "seasons() or seasons(12)",
    "level_shift": "level_shift(after=2007) or level_shift(after='2007Q3')",
    "slope_shift": "slope_shift(after=2007) or slope_shift(after='2007Q3')",
    "fourier": "fourier(1)",
}


def is_term(code: str) -> bool:
    """Tell whether a term of a formula is one call of a deterministic term, valid or not."""
    name, bracket, _ = code.partition("(")
    if not (bracket and name.strip() in EXAMPLES):
        return False
    try:
        call = ast.parse(code, mode="eval").body
    except SyntaxError:
        return True
    return isinstance(call, ast.Call) and isinstance(call.func, ast.Name)


def with_terms(grid: Grid, codes: Iterable[str], caller: Mapping[str, Any]) -> Grid:
    """Add the terms that a formula calls. Their arguments may use the caller's variables."""
    for code in codes:
        name = code.partition("(")[0].strip()
        add, names = _ADD[name], {"np": np, "pd": pd, **caller, name: lambda *a, **k: (a, k)}
        try:
            args, kwargs = eval(code, names)
            inspect.signature(add).bind(grid, *args, **kwargs)
        except Exception as error:
            reason = error.msg if isinstance(error, SyntaxError) else error
            raise PanelError(
                f"{code!r} in the formula cannot be read: {reason}. Write {EXAMPLES[name]}."
            ) from error
        grid = add(grid, *args, **kwargs)
    return grid


def with_seasons(grid: Grid, period: int | None = None) -> Grid:
    """Add each unit's seasonal means, by default for the periods in a year of the calendar."""
    if grid.frequency.is_annual:
        raise PanelError(
            f"seasons() needs several periods in a year, but {quote(grid.periods[0])} to "
            f"{quote(grid.periods[-1])} are years. Leave it out."
        )
    own = grid.seasonal_period
    if period is None and own is None:
        raise PanelError(
            f"The calendar ({quote(grid.periods[0])} to {quote(grid.periods[-1])}) does not say "
            "how many seasons there are. Give the number of periods in a cycle, as in seasons(4) "
            "for quarters, or label the periods as quarters or months."
        )
    period = check_integer("The period of seasons()", own if period is None else period, 2)
    if own not in (None, period) or grid.terms.seasons not in (0, period):
        raise PanelError(
            f"seasons({period}) does not fit the panel, which has {own or grid.terms.seasons} "
            "seasons. Give seasons() once, with that number."
        )
    if grid.n_periods < 2 * period:
        raise PanelError(
            f"{period} seasonal means need two cycles, {2 * period} periods, but the panel has "
            f"{grid.n_periods}. Leave seasons() out, or use a longer sample."
        )
    _refuse_broken_cycles(grid, period)
    return grid.with_terms(replace(grid.terms, seasons=period))


def _refuse_broken_cycles(grid: Grid, period: int) -> None:
    """Seasons count periods, so on a calendar of trading days one holiday shifts them all."""
    if not grid.frequency.daily or (dates := dates_of(grid.periods)) is None:
        return
    cycles = dates[period:] - dates[:-period]
    if (odd := cycles != np.sort(cycles)[len(cycles) // 2]).any():
        raise PanelError(
            f"seasons({period}) counts periods, but these dates do not repeat every {period}: see "
            f"those after {quote(grid.periods[odd.argmax()])}. Number the periods so that absent "
            "days leave holes, and use gaps='keep'."
        )


def _with_level_shift(grid: Grid, after: Any) -> Grid:
    dates = _shift_dates(grid, after, "level_shift", 2, grid.terms.level_shifts)
    return grid.with_terms(replace(grid.terms, level_shifts=dates))


def _with_slope_shift(grid: Grid, after: Any) -> Grid:
    dates = _shift_dates(grid, after, "slope_shift", 3, grid.terms.slope_shifts)
    return grid.with_terms(replace(grid.terms, slope_shifts=dates))


def _shift_dates(
    grid: Grid, after: Any, name: str, least: int, earlier: tuple[int, ...]
) -> tuple[int, ...]:
    """Add one date or several, each with at least ``least`` periods in either regime."""
    labels = list(after) if pd.api.types.is_list_like(after) and len(after) else [after]
    dates = [grid.position_of(label, f"The date of {name}()") for label in labels]
    if grid.n_periods < 2 * least:
        raise PanelError(
            f"{name}() needs {least} periods on either side, but the panel has {grid.n_periods} "
            "in all. Leave it out."
        )
    first, last = least - 1, grid.n_periods - least - 1
    for date in dates:
        if not first <= date <= last:
            raise PanelError(
                f"{name}(after={as_typed(grid.periods[date])}) is too near an end of the panel: "
                f"each regime needs {least} periods. Choose a date from "
                f"{as_typed(grid.periods[first])} to {as_typed(grid.periods[last])}, or drop the "
                "term and the periods of the short regime."
            )
    return tuple(sorted({*earlier, *dates}))


def _with_fourier(grid: Grid, k: float = 1) -> Grid:
    what = f"The frequency of fourier(), in cycles over the {grid.n_periods} periods,"
    frequencies = {*grid.terms.fourier, check_number(what, k, 0, grid.n_periods / 2)}
    terms = replace(grid.terms, fourier=tuple(sorted(frequencies)), fourier_periods=grid.n_periods)
    return grid.with_terms(terms)


_ADD: dict[str, Any] = {
    "seasons": with_seasons,
    "level_shift": _with_level_shift,
    "slope_shift": _with_slope_shift,
    "fourier": _with_fourier,
}


def further_terms(terms: Terms, periods: pd.Index) -> list[str]:
    """Name each kind of term beyond the intercept and the trend, with the labels of its dates."""

    def phrase(one: str, many: str, items: list[str]) -> list[str]:
        return [f"{many if items[1:] else one} {' and '.join(items)}"] if items else []

    def labels(dates: tuple[int, ...]) -> list[str]:
        return [bare(period) for period in periods[list(dates)]]

    return [
        *([f"{terms.seasons} seasonal means"] if terms.seasons else []),
        *phrase("level shift after", "level shifts after", labels(terms.level_shifts)),
        *phrase("slope shift after", "slope shifts after", labels(terms.slope_shifts)),
        *phrase("impulse in", "impulses in", labels(terms.impulses)),
        *phrase("Fourier frequency", "Fourier frequencies", [f"{k:g}" for k in terms.fourier]),
    ]
