"""Which series of a panel a single-unit test uses, and over which periods."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import suggest
from panelur.data._grid import Grid
from panelur.data._values import bare
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import Panels
from panelur.numerics._means import cross_section_mean
from panelur.numerics._spans import Spans, longest_runs
from panelur.numerics._types import Bools, Floats


@dataclass(frozen=True)
class Covariate:
    """A row of the panel or, with ``extra``, a row of that extra variable."""

    name: Hashable
    row: int
    differenced: bool = False
    extra: int | None = None


@dataclass(frozen=True, eq=False)
class Sample:
    """The tested row of a panel and its covariates, in the periods ``start <= t < stop``."""

    panel: Grid
    row: int
    start: int
    stop: int
    covariates: tuple[Covariate, ...] = ()
    levels: bool = False  # whether demeaning fits levels, as for a stationarity test
    redundant: tuple[Hashable, ...] = ()  # covariates that a search is to pass over

    @classmethod
    def shared(cls, panel: Grid, row: int, covariates: Iterable[Covariate] = ()) -> "Sample":
        """Return the periods that all these series have, less the first if one is differenced."""
        covariates = tuple(covariates)
        rows = _unit_rows(row, covariates)
        start = int(panel.spans.start[rows].max()) + any(c.differenced for c in covariates)
        sample = cls(panel, row, start, max(int(panel.spans.stop[rows].min()), start), covariates)
        if not (complete := sample.complete()).any():
            return replace(sample, stop=start)
        first, last = longest_runs(complete[None])
        return replace(sample, start=start + int(first[0]), stop=start + int(last[0]))

    @property
    def unit(self) -> Hashable:
        return self.panel.units[self.row : self.row + 1].tolist()[0]

    @property
    def length(self) -> int:
        return int(self.spans.lengths[0]) if self.stop > self.start else 0

    @property
    def spans(self) -> Spans:
        """The tested unit's observations within the sample."""
        if not self.panel.spans.has_holes:
            return Spans.full(1, self.stop - self.start)
        return Spans.of(~np.isnan(self.panel.values[[self.row], self.start : self.stop]))

    @property
    def holed(self) -> list[Hashable]:
        """The units among the tested one and its covariates that have holes."""
        rows, holed = _unit_rows(self.row, self.covariates), self.panel.holed
        return [self.panel.units[i] for i in rows if holed[i]]

    @property
    def names(self) -> list[Hashable]:
        return [covariate.name for covariate in self.covariates]

    def __call__(self, y: Floats, x: list[Floats]) -> Panels:
        """Cut the sample from batches that are shaped like the whole panel."""
        if self.panel.demean:
            observed, terms = self.panel.spans.mask(), self.panel.terms
            y = y - cross_section_mean(y, observed, terms, levels=self.levels)[:, None]
        now, before = slice(self.start, self.stop), slice(self.start - 1, self.stop - 1)
        spans = self.spans
        tested = spans.hold_flat(y[:, [self.row], now])
        if not self.covariates:
            return Panels(tested, spans)
        covariates = np.empty((len(y), len(self.covariates), self.length))
        for j, c in enumerate(self.covariates):
            source = y if c.extra is None else x[c.extra]
            covariates[:, j] = source[:, c.row, now]
            if c.differenced:
                covariates[:, j] -= source[:, c.row, before]
        return Panels(tested, spans, covariates)

    def observed(self) -> Panels:
        """Return the sample of the user's data, as a batch of one."""
        return self(self.panel.values[None], [x.values[None] for x in self.panel.extras])

    def magnitudes(self) -> Floats:
        """Return the size of the numbers behind the tested series, and behind each covariate."""
        panel, now = self.panel, slice(self.start, self.stop)
        rows = [panel.values[self.row]] + [self._source(c) for c in self.covariates]
        size = np.nanmax(np.abs(np.array(rows)[:, now]), axis=-1)
        if panel.demean:
            units = [True] + [c.extra is None for c in self.covariates]
            size[units] = np.nanmax(np.abs(panel.values))
        return size

    def as_panel(self, y: Floats) -> Grid:
        """Return the tested unit alone, holding its values ``y`` (1, periods) as tested."""
        panel = self.panel
        keep = np.arange(panel.n_units) == self.row
        used = {c.extra for c in self.covariates}
        extras = tuple(extra for i, extra in enumerate(panel.extras) if i in used)
        grid = replace(panel, extras=extras).select(keep, self.start, self.stop)
        values = np.where(self.spans.mask(), y, np.nan)
        return replace(grid, name=panel.tested_name, values=values, demean=False)

    def with_note(self, note: Note) -> "Sample":
        return replace(self, panel=self.panel.with_note(note))

    def noting_holes(self) -> "Sample":
        """Add a note if a hole in an extra variable cost periods that every series has."""
        if all(c.extra is None for c in self.covariates):
            return self
        units = [c for c in self.covariates if c.extra is None]
        around = replace(Sample.shared(self.panel, self.row, units), covariates=self.covariates)
        if lost := int(around.complete().sum()) - self.length:
            first, last = map(bare, self.panel.periods[[self.start, self.stop - 1]])
            text = (
                f"The extra variables of unit {_listing([self.unit])} have a hole. Kept the "
                f"longest run ({first} to {last}) and dropped "
                f"{lost:,} other periods."
            )
            return self.with_note(Note(text, "data_lost", [self.unit]))
        return self

    def _source(self, covariate: Covariate) -> Floats:
        if covariate.extra is None:
            return self.panel.values[covariate.row]
        return self.panel.extras[covariate.extra].values[covariate.row]

    def complete(self) -> Bools:
        """Mark the periods of the sample in which no extra variable is missing."""
        complete = np.ones(self.stop - self.start, bool)
        for c in self.covariates:
            if c.extra is not None:
                complete &= ~np.isnan(self._source(c)[self.start : self.stop])
        return complete


def _unit_rows(row: int, covariates: Iterable[Covariate]) -> list[int]:
    """Return the tested row, and those of the covariates that are units of the panel."""
    return [row, *(c.row for c in covariates if c.extra is None)]


def row_to_test(panel: Grid, unit: Hashable | None) -> int:
    """Return the position of the unit to test."""
    if unit is None:
        if panel.n_units > 1:
            raise PanelError(
                f"This test looks at one unit, and the panel has {panel.n_units:,}. Name it with "
                f"unit=, one of {_listing(panel.units)}; or use Classify to test them all."
            )
        return 0
    row = _position(panel, _rows(panel), unit, "unit")
    if row is None:
        raise PanelError(f"Unit {_listing([unit])} has no values to test. Choose another unit.")
    return row


def named_covariates(
    panel: Grid, row: int, covariates: Any, stationary: Any
) -> tuple[list[Covariate], list[Hashable]]:
    """Read the two options. Return the covariates, and the names of those without any value."""
    rows, units = _rows(panel), panel.units.tolist()
    if covariates is None:
        labels = [*units[:row], *units[row + 1 :], *panel.empty]
    else:
        labels = _labels(covariates, rows)
    positions = [_position(panel, rows, label, "covariates") for label in labels]
    if row in positions:
        raise PanelError(
            f"The tested unit {_listing([units[row]])} is among its own covariates. Leave it out."
        )
    if len(set(labels)) < len(labels):
        twice = {label for label in labels if labels.count(label) > 1}
        raise PanelError(f"covariates names {_listing(twice)} twice, so they are collinear.")
    levels = _labels(stationary, rows)
    for label in levels:
        if _position(panel, rows, label, "stationary") not in positions:
            raise PanelError(
                f"stationary names {_listing([label])}, which is not among the covariates. It "
                "lists the covariates that enter in levels, and never the tested unit."
            )
    in_levels = {rows.get(label) for label in levels}
    found = [Covariate(units[i], i, i not in in_levels) for i in positions if i is not None]
    empty = [label for label, i in zip(labels, positions, strict=True) if i is None]
    for j, extra in enumerate(panel.extras):
        if extra.units is None:
            found.append(Covariate(extra.name, 0, extra=j))
        elif units[row] in extra.units:
            found.append(Covariate(extra.name, extra.units.get_loc(units[row]), extra=j))
        else:
            empty.append(extra.name)
    return found, empty


def _rows(panel: Grid) -> dict[Hashable, int]:
    return {unit: row for row, unit in enumerate(panel.units.tolist())}


def _labels(given: Any, rows: dict[Hashable, int]) -> list[Any]:
    """Return a list of labels, given none, one or several."""
    if given is None:
        return []
    if isinstance(given, pd.Series | pd.DataFrame):
        raise PanelError(
            "covariates and stationary take a list of unit names, not data. Give other series to "
            "PanelData(..., x=...), or put them on the right of the formula."
        )
    one = isinstance(given, tuple) and all(isinstance(g, Hashable) for g in given) and given in rows
    if one or isinstance(given, str) or not isinstance(given, Iterable):
        return [given]
    # A set has no order of its own, and ties between covariates go by their order.
    return sorted(given, key=str) if isinstance(given, set | frozenset) else list(given)


def _position(panel: Grid, rows: dict[Hashable, int], label: Any, option: str) -> int | None:
    """Return a unit's row, or None for a unit that the data list without values."""
    if not isinstance(label, Hashable) or isinstance(label, bool):
        raise PanelError(f"{option} takes names of units, and {label!r} is not one.")
    if label in rows or label in panel.empty or label in panel.x_only:
        return rows.get(label)
    hint = suggest(label, rows)
    if label in panel.x_names:
        hint = "That is an extra variable: those are covariates already, and enter as given."
    raise PanelError(f"{option} names an unknown unit, {label!r}. {hint}")
