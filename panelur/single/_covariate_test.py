"""The base of the tests with covariates: choosing and screening them."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace

import numpy as np

from panelur._note import Note
from panelur.core._description import SERIES_STATIONARY, Assumptions, Description, Shape
from panelur.core._refusals import refuse_holes
from panelur.core._sample import Covariate, Sample, named_covariates
from panelur.core._screen import degenerate_units
from panelur.core._single_test import Demand, SingleTest, refuse_degenerate
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing
from panelur.inference._laws import Tail
from panelur.inference._var_sampler import null_series
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools
from panelur.numerics._var import COLLINEAR

Units = Iterable[Hashable] | Hashable | None


def covariate_description(title: str, tails: Mapping[str, Tail]) -> Description:
    return Description(
        title,
        tails,
        SERIES_STATIONARY,
        refuses={
            "n": "the covariates would need a known mean of zero. Use trend='c'.",
            "seasons": "its covariates would keep theirs.",
        },
        shape=Shape.RAGGED,
        extra_variables=True,
        assumes=Assumptions(white_noise="Use more lags."),
    )


class CovariateTest(SingleTest, base=True):
    """A unit root test of one unit, with other units and extra variables as covariates.

    A subclass stores its ``covariates`` and ``stationary`` options under those names.
    """

    _covariates: Units
    _stationary: Units
    _searches = False  # whether the kernel picks among the covariates, skipping singular sets
    _fewer = "Name fewer covariates."

    def _make_sample(self, panel: Grid, row: int, demand: Demand) -> Sample:
        covariates, empty = named_covariates(panel, row, self._covariates, self._stationary)
        if not covariates and not empty:
            raise PanelError(
                f"{self._name} needs a covariate: another unit of the panel, or an extra "
                "variable x. For a series on its own use DFGLS."
            )
        alone = super()._make_sample(panel, row, demand)
        refuse_degenerate(alone, alone.observed())
        alone = _discard(alone, empty, "all missing", demand)
        involved = replace(alone, covariates=tuple(covariates))
        refuse_holes(self._name, self._description, involved.holed, of_one_unit=True)
        sample = self._long_enough(alone, covariates, demand)
        panels = sample.observed()
        refuse_degenerate(sample, panels)
        assert panels.x is not None
        spans = Spans.full(*panels.x.shape[1:])
        flat = np.any([*degenerate_units(panels.x[0], spans, sample.magnitudes()[1:]).values()], 0)
        sample = self._without(sample, flat, "constant or an exact straight line", demand)
        redundant = redundant_covariates(sample)
        if self._searches and self._covariates is None:
            names = (n for n, r in zip(sample.names, redundant, strict=True) if r)
            sample = replace(sample, redundant=tuple(names))
        else:
            cause = "collinear with the tested series or with other covariates"
            sample = self._without(sample, redundant, cause, demand)
        return sample.noting_holes()

    def _long_enough(self, alone: Sample, covariates: list[Covariate], demand: Demand) -> Sample:
        """Return the common sample, without covariates that hardly overlap the tested unit."""
        sample = self._with(alone, covariates)
        if sample.length < self._periods_needed(sample, demand):
            pairs = [self._with(alone, [c]) for c in covariates]
            short = np.array([pair.length < self._periods_needed(pair, demand) for pair in pairs])
            if not short.all():
                cause = "too short a common sample with the tested unit"
                sample = self._without(sample, short, cause, demand)
        if sample.length < (needed := self._periods_needed(sample, demand)):
            raise PanelError(
                f"The common sample is too short: unit {_listing([sample.unit])} and its "
                f"{len(sample.covariates):,} covariates share {sample.length} periods, where "
                f"{self._name} needs at least {needed}. {limiting(sample)}"
                f"{self._fewer} Fewer lags also need fewer periods."
            )
        return sample

    def _with(self, sample: Sample, covariates: list[Covariate]) -> Sample:
        if not covariates:
            raise PanelError("No usable covariate is left. Name others, or use DFGLS.")
        return Sample.shared(sample.panel, sample.row, covariates)

    def _without(self, sample: Sample, bad: Bools, cause: str, demand: Demand) -> Sample:
        if not bad.any():
            return sample
        names = [name for name, b in zip(sample.names, bad, strict=True) if b]
        kept = [c for c, b in zip(sample.covariates, bad, strict=True) if not b]
        return self._with(_discard(sample, names, cause, demand), kept)


def _discard(sample: Sample, names: list[Hashable], cause: str, demand: Demand) -> Sample:
    """Note that these covariates are left out, or refuse to go on without them."""
    if not names:
        return sample
    what = "1 covariate" if len(names) == 1 else f"{len(names):,} covariates"
    listed = f"{cause}: {_listing(names, 10)}"
    if not demand.drop:
        raise PanelError(
            f"{what} cannot be used ({listed}). Name the others in covariates=, or "
            'pass unusable="drop" to go on without.'
        )
    return sample.with_note(
        Note(f"Dropped {what} that cannot be used ({listed}).", "data_lost", names)
    )


def limiting(sample: Sample) -> str:
    """Name the covariates that cost the most periods, if any costs more than one."""
    panel, row = sample.panel, sample.row
    lengths = np.array([Sample.shared(panel, row, [c]).length for c in sample.covariates])
    order = np.argsort(lengths, kind="stable")
    names = [sample.names[j] for j in order if lengths[j] < panel.spans.lengths[row] - 1]
    return f"The covariates that limit it most are {_listing(names)}. " if names else ""


@np.errstate(all="ignore")
def redundant_covariates(sample: Sample) -> Bools:
    """Mark the covariates that the tested differences and the earlier covariates explain.

    With nearly as many covariates as periods that is bound to happen, and none is marked.
    """
    w = np.nan_to_num(null_series(sample.observed(), sample.panel.trend)[0])
    if len(w) > w.shape[-1] - 4 or not w[0].any():
        return np.zeros(len(w) - 1, bool)
    return np.diag(np.asarray(np.linalg.qr(w.T, mode="r")))[1:] ** 2 < COLLINEAR
