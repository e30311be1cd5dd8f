"""Notes on single units that decide a panel's verdict by being absurd.

Unit statistics differ from test to test, and some tests have none. So suspects are picked from
the series themselves, and the test is then run again with ordinary series in their place. A unit
that is plainly stationary is no suspect: it is what the test looks for.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Self

import numpy as np

from panelur._note import Note, combined
from panelur.data._grid import Grid
from panelur.data._values import quote
from panelur.data._words import examples
from panelur.exceptions import _listing
from panelur.inference._laws import Law, Tail
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._types import Bools, Floats

DOMINANT = "dominant_unit"
_EXPLOSIVE = 5.0  # a t-ratio above this
_WILD = 10.0  # times the most that white noise gives: named whatever it does to the verdict
_TWO_STEPS = 0.95  # the share of a unit's squared steps in its two largest
_MIN_STEPS = 15  # for that share to mean anything
_GIANT = 10.0  # times the median unit's steps
_STAND_INS = 5
_FAR = -8.0  # no law ends above this t-ratio
_SMALLEST_PVALUE, _LARGEST_PVALUE = 1e-20, 0.99  # about where the units' laws end
_MAX_NAMED = 3
_REMEDY = "PanelData.check() may show why. Correct the data, or use PanelData.drop(units)."


@dataclass(frozen=True, eq=False)
class Outcome:
    """A panel test's headline statistic on the data, and the means to compute it on others.

    ``rerun`` takes raw values (1, units, periods), with NaN where the data have it.
    ``unit_pvalues`` is called only if some unit may lie beyond the end of its law.
    """

    statistic: float
    law: Law
    tail: Tail
    rerun: Callable[[Floats], float]
    null_is_stationary: bool
    unit_statistics: Floats | None
    unit_pvalues: Callable[[], Floats | None]

    def pvalue(self, statistic: float) -> float:
        return float(self.law.pvalue(np.array([statistic]), self.tail)[0])

    def rejects(self, statistic: float) -> bool:
        return self.pvalue(statistic) <= 0.05


@dataclass(frozen=True, eq=False)
class _Suspects:
    """Each unit's most extreme t-ratio, its size over the most that is plausible, and two marks."""

    t_ratios: Floats
    is_own: Bools  # whether that is the test's own statistic, and not a plain Dickey-Fuller one
    excess: Floats
    absurd: Bools
    moves_once: Bools

    @classmethod
    def of(cls, data: Grid, outcome: Outcome) -> Self:
        y = data.spans.hold_flat(data.values)
        y = y / np.abs(y).max(axis=1, keepdims=True)
        # White noise has a t-ratio near -sqrt(T), and its differences one near -sqrt(3 T).
        lowest = -(1.75 * np.sqrt(data.spans.lengths) + 3)

        def excess(t: Floats) -> Floats:
            return np.nan_to_num(np.maximum(t / lowest, t / _EXPLOSIVE))

        t = adf(y[None], data.spans, data.terms, LagRule.common(0, data.n_units)).tstat()[0]
        own, is_own = outcome.unit_statistics, np.zeros(data.n_units, bool)
        if own is not None and outcome.tail == "left":
            is_own = excess(own) > 1
            t = np.where(is_own, own, t)
        return cls(t, is_own, excess(t), if_few(excess(t) > 1), if_few(_moves_once(y, data)))

    def fault(self, row: int) -> str:
        if self.excess[row] > 1:
            kind = "statistic" if self.is_own[row] else "Dickey-Fuller t-ratio"
            return f"has an absurd {kind} of {_figure(self.t_ratios[row])}"
        return "hardly moves but for one jump or spike"


@np.errstate(all="ignore")
def dominant_unit_notes(data: Grid, outcome: Outcome) -> list[Note]:
    """Name the units that decide the result by being absurd, or whose p-values are only bounds."""
    if data.n_units < 2:
        return []
    suspects = _Suspects.of(data, outcome)
    bounded = _beyond_their_law(outcome, suspects.absurd)
    remarks = [
        _stand_in_remark(data, outcome, suspects, bounded),
        _scale_remark(data, outcome),
        _bound_remark(data.units[bounded].tolist()),
    ]
    found = [remark for remark in remarks if remark is not None]
    if not found:
        return []
    return [combined([*found, Note(_REMEDY, DOMINANT)])]


def _moves_once(y: Floats, data: Grid) -> Bools:
    """Mark the units that hardly move but for one jump or spike which the terms leave out."""
    squares = np.delete(np.diff(y), list(data.terms.level_shifts), axis=1) ** 2
    largest = np.sort(squares)[:, -2:].sum(axis=1)
    return (largest > _TWO_STEPS * squares.sum(axis=1)) & (data.spans.lengths > _MIN_STEPS)


def if_few(units: Bools) -> Bools:
    """What most units do is a trait of the variable, and no single unit's doing."""
    return units if 2 * units.sum() <= len(units) else np.zeros_like(units)


def _step_sizes(data: Grid) -> Floats:
    steps = np.abs(np.diff(data.spans.hold_flat(data.values)))
    top = steps.max(axis=1)
    squares = np.square(steps / top[:, None]).sum(axis=1)
    return np.nan_to_num(top * np.sqrt(squares / (data.spans.lengths - 1)))


def _stand_in_remark(
    data: Grid, outcome: Outcome, suspects: _Suspects, bounded: Bools
) -> Note | None:
    """Name the suspects if they change the result, or are far beyond what any law allows for."""
    marked = suspects.absurd | suspects.moves_once
    if not marked.any() or marked.all():
        return None
    effect = _effect(outcome, _with_stand_ins(data, outcome, marked))
    if effect is None:
        marked = suspects.absurd & (bounded | (suspects.excess > _WILD))
        if not marked.any():
            return None
    rows = np.flatnonzero(marked)[np.argsort(-suspects.excess[marked], kind="stable")]
    faults = [f"{quote(data.units[i])} {suspects.fault(i)}" for i in rows[:_MAX_NAMED]]
    text = examples(faults, len(rows), "more like them")
    if effect is not None:
        kind = "white noise" if outcome.null_is_stationary else "a random walk"
        text += f". With {kind} in {'its place' if len(rows) == 1 else 'place of each'}, {effect}"
    return Note(f"{text}.", DOMINANT, data.units[rows].tolist())


def _with_stand_ins(data: Grid, outcome: Outcome, marked: Bools) -> float:
    """Return the typical statistic when series that obey the null hypothesis replace some units."""
    size = np.median(_step_sizes(data)[~marked])
    rng = np.random.default_rng(0)
    statistics = []
    for _ in range(_STAND_INS):
        shocks = size * rng.standard_normal((marked.sum(), data.n_periods))
        values = data.values.copy()
        values[marked] = shocks if outcome.null_is_stationary else shocks.cumsum(axis=1)
        values[np.isnan(data.values)] = np.nan
        statistics.append(outcome.rerun(values[None]))
    return float(np.median(statistics))


def _scale_remark(data: Grid, outcome: Outcome) -> Note | None:
    """Shrink a unit that outweighs all others together. Most tests do not notice."""
    sizes = _step_sizes(data)
    row = int(sizes.argmax())
    ratio = sizes[row] / np.median(np.delete(sizes, row))
    if not (_GIANT < ratio < np.inf and np.square(sizes / sizes[row]).sum() < 2):
        return None
    values = data.values.copy()
    values[row] /= ratio
    effect = _effect(outcome, outcome.rerun(values[None]))
    if effect is None:
        return None
    text = (
        f"{quote(data.units[row])} moves {_figure(ratio)} times as much as the typical unit. On "
        f"the others' scale, which logs may give, {effect}."
    )
    return Note(text, DOMINANT, [data.units[row]])


def _beyond_their_law(outcome: Outcome, absurd: Bools) -> Bools:
    """Mark the p-values that are cut off, if the unit is absurd or the cut may hide a rejection."""
    own, none = outcome.unit_statistics, np.zeros_like(absurd)
    if own is None or outcome.tail == "both":
        return none
    matters = absurd | (not outcome.rejects(outcome.statistic))
    far = (matters & (own < _FAR)) | (absurd & (own > _EXPLOSIVE))
    if not far.any() or (pvalues := outcome.unit_pvalues()) is None:
        return none
    return np.asarray(far & ((pvalues < _SMALLEST_PVALUE) | (pvalues > _LARGEST_PVALUE)))


def _bound_remark(units: list[Hashable]) -> Note | None:
    if not units:
        return None
    names = _listing(units, _MAX_NAMED)
    if len(units) == 1:
        return Note(f"The p-value of {names} is only a bound.", DOMINANT, units)
    return Note(f"The p-values of {names} are only bounds.", DOMINANT, units)


def _effect(outcome: Outcome, instead: float) -> str | None:
    """Say how the result changes, if the verdict does or most of the statistic goes."""
    if not np.isfinite(instead):
        return None
    if outcome.rejects(instead) != outcome.rejects(outcome.statistic):
        verb = "would" if outcome.rejects(instead) else "would not"
        return f"the test {verb} reject at 5%"
    strict, _, loose = outcome.law.critical_values(outcome.tail)
    if abs(outcome.statistic - instead) > max(5 * abs(strict - loose), abs(instead - loose)):
        return f"the statistic would be about {_figure(instead)}"
    return None


def _figure(value: float) -> str:
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"
