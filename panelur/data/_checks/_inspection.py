"""Run the checks in order, once for each set of values.

Each check sees the data without what the earlier ones found, so that one fault has one name:
a code for a missing value is not also an outlier, and neither is a December peak.
"""

import weakref
from dataclasses import dataclass, replace

import numpy as np

from panelur.data._checks._breaks import Break, find_breaks
from panelur.data._checks._drift import drifts
from panelur.data._checks._finding import Finding, without
from panelur.data._checks._group_names import find_named_groups
from panelur.data._checks._identical import find_identical
from panelur.data._checks._lines import find_interpolated
from panelur.data._checks._measures import find_mixed_measures
from panelur.data._checks._missing_codes import find_missing_codes
from panelur.data._checks._outliers import Outlier, find_outliers
from panelur.data._checks._repeats import find_few_values, find_stale, has_two_values
from panelur.data._checks._rows import normalised, row_count, row_max, row_mean, row_min
from panelur.data._checks._seasons import has_seasons
from panelur.data._checks._sums import find_sums
from panelur.data._grid import Grid
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans
from panelur.numerics._terms import Terms, remove_terms
from panelur.numerics._types import Floats

_MIN_PERIODS = 5
_MAX_UNITS = 200  # more add no power to the tests of the whole panel, which ignore faint patterns
_SEASONS_LEVEL = 0.002
_GUESSED_LEVEL = 1e-4  # for a period that the calendar does not give


@dataclass(frozen=True)
class Inspection:
    """What the checks found: in single units, and in the panel as a whole."""

    findings: tuple[Finding, ...]
    is_dummy: bool = False
    seasons: int | None = None
    drifts: bool = False
    shift: Break | None = None


# By the identity of a grid's values, which its copies with other settings share. An entry holds
# no array, and goes when the values do. Threads may at worst compute the same entry twice.
_CACHE: dict[int, dict[tuple[Terms, bool], Inspection]] = {}


def inspect(grid: Grid) -> Inspection:
    """Return the findings for this grid. They do not depend on its linear trend."""
    key = id(grid.values)
    if key not in _CACHE:
        weakref.finalize(grid.values, _CACHE.pop, key, None)
    known = _CACHE.setdefault(key, {})
    terms = replace(grid.terms, trend="c")
    if (terms, grid.demean) not in known:
        with np.errstate(all="ignore"):  # NaN stands for "cannot tell", and compares as False
            known[terms, grid.demean] = _run(grid, terms)
    return known[terms, grid.demean]


def has_drift(grid: Grid) -> bool:
    """Tell whether the series have linear trends, whatever the grid's own ``trend`` is."""
    return inspect(grid).drifts


def seasonal_period(grid: Grid) -> int | None:
    """Return the period of a seasonal pattern that the grid's terms leave out, if there is one."""
    return inspect(grid).seasons


def is_dummy(grid: Grid) -> bool:
    """Tell whether the variable takes two values only, apart from codes for a missing value."""
    return inspect(grid).is_dummy


def _run(grid: Grid, terms: Terms) -> Inspection:
    named = find_named_groups(grid.units)
    if grid.n_periods < _MIN_PERIODS:
        return Inspection(tuple(named), is_dummy=has_two_values(grid.values))
    codes = find_missing_codes(grid.values)
    values = without(grid.values, codes)
    coarse = find_few_values(values)
    if has_two_values(values):
        return Inspection((*named, *codes, *coarse), is_dummy=True)
    fine = without(values, coarse)
    stale = find_stale(fine)
    lines = find_interpolated(without(fine, stale))
    copies = find_identical(without(fine, named + lines), grid.units)
    sums = find_sums(without(values, copies), grid.units)
    groups = {finding.row: finding for finding in (*named, *sums)}.values()
    measures = find_mixed_measures(values, grid.units)

    measured = without(values, stale + lines)
    patterns = _patterns(values, measured, coarse, grid, terms)
    found = (*groups, *measures, *copies, *codes, *stale, *lines, *coarse, *patterns.findings)
    return replace(patterns, findings=found)


def _patterns(
    values: Floats, measured: Floats, coarse: list[Finding], grid: Grid, terms: Terms
) -> Inspection:
    """Find seasons, then outliers, then breaks and then drifts, each without those before it.

    ``measured`` is ``values`` without what was filled in. Demeaning may hide a pattern from the
    tests, so that it is no finding. It stays in each unit's own values, and is no outlier there.
    """
    seasons = own_seasons = None if terms.seasons else _period(_sample(measured), grid)
    if grid.demean and not terms.seasons:
        seasons = _period(_as_tested(measured, grid), grid)
    terms = replace(terms, seasons=terms.seasons or own_seasons or seasons or 0)

    outliers = _outliers(without(measured, coarse), terms)
    spikes = [outlier.finding(values) for outlier in outliers if not outlier.is_jump]
    calm = without(measured, spikes)
    shifts = own_shifts = find_breaks(_less_terms(_sample(calm), terms))
    if grid.demean:
        shifts = find_breaks(_less_terms(_as_tested(calm, grid), terms))
    dates = {shift.date for shift in own_shifts + shifts if not shift.in_slope}
    jumps = [o.finding(values) for o in outliers if o.is_jump and not any(map(o.jumps_over, dates))]

    terms = replace(terms, level_shifts=tuple(dates.union(terms.level_shifts)))
    trending = drifts(_less_terms(_as_tested(without(values, spikes), grid), terms))
    shift = shifts[0] if shifts else None
    return Inspection((*spikes, *jumps), seasons=seasons, drifts=trending, shift=shift)


def _as_tested(values: Floats, grid: Grid) -> Floats:
    """Return a sample of the units, less the cross-section means if the tests remove them."""
    if grid.demean and grid.n_units > 1 and not np.isnan(values).all():
        values = values / (row_max(np.abs(values).ravel()) or 1.0)
        values = values - cross_section_mean(values, ~np.isnan(values), "c")
    return _sample(values)


def _sample(values: Floats) -> Floats:
    """Return enough units for a test of the whole panel, whatever their order and scale."""
    values = normalised(values)
    if len(values) <= _MAX_UNITS:
        return values
    roughness = row_mean(np.abs(np.diff(values))) / (row_max(values) - row_min(values))
    ranks = np.linspace(0, max(np.isfinite(roughness).sum() - 1, 0), _MAX_UNITS)
    return values[np.argsort(roughness)[np.unique(ranks.astype(int))]]


def _period(values: Floats, grid: Grid) -> int | None:
    """Return the calendar's period if there are seasons. Plain counts may be quarters or months."""
    if period := grid.seasonal_period:
        return period if has_seasons(values, period, _SEASONS_LEVEL) else None
    if grid.periods.dtype.kind not in "iu" or not 0 <= grid.periods[0] < 1000:
        return None
    if not has_seasons(values, 4, _GUESSED_LEVEL):
        return 12 if has_seasons(values, 12, _GUESSED_LEVEL) else None
    return 12 if has_seasons(_less_terms(values, Terms(seasons=4)), 12, _GUESSED_LEVEL) else 4


def _less_terms(values: Floats, terms: Terms) -> Floats:
    """Remove seasons, shifts and waves, fitted to the steps beside a drift, which stays in."""
    rows = row_count(values) > terms.count() + 1
    if terms.is_plain or not rows.any():
        return values
    observed = ~np.isnan(values[rows])
    spans = Spans.of(observed)
    held = spans.hold_flat(values[rows])
    time = spans.hold_flat(np.broadcast_to(np.arange(values.shape[1], dtype=float), held.shape))
    both = np.stack([held, time])
    rest, rest_of_time = remove_terms(both, spans, terms)
    steps = np.diff(rest_of_time)
    drift = (np.diff(rest) * steps).sum(axis=1) / np.square(steps).sum(axis=1)
    cleaned = np.full(values.shape, np.nan)
    cleaned[rows] = np.where(observed, rest + drift[:, None] * (time - rest_of_time), np.nan)
    return cleaned


def _outliers(values: Floats, terms: Terms) -> list[Outlier]:
    values = normalised(values)
    n_fitted = terms.count() - 1
    found = find_outliers(_less_terms(values, terms), n_fitted)
    if terms.is_plain or not found:
        return found
    # A large spike distorts the fitted terms, so refit them without each unit's worst.
    by_size = sorted((o for o in found if not o.is_jump), key=lambda outlier: outlier.size)
    worst = list({outlier.row: outlier for outlier in by_size}.values())
    calmer = without(values, [outlier.finding(values) for outlier in worst])
    return worst + find_outliers(_less_terms(calmer, terms), n_fitted)
