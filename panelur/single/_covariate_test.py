"""The base of the tests with covariates: screening them, drawing them, and common notes."""

from abc import abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from panelur.core._lag_option import default_max_lags
from panelur.core._results import Results
from panelur.core._screen import degenerate_units
from panelur.data._grid import Grid
from panelur.exceptions import PanelError, _listing, _warn
from panelur.inference._kernel import Panels, Sampler
from panelur.inference._mackinnon import DickeyFuller
from panelur.inference._schemes import Scheme
from panelur.inference._var_sampler import VARSampler, null_series
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools
from panelur.numerics._var import COLLINEAR, VAROrder
from panelur.single._sample import Covariate, Sample, named_covariates
from panelur.single._unit_test import UnitTest

Units = Iterable[Hashable] | Hashable | None

_LOST_SHARE = 0.1


class CovariateTest(UnitTest):
    """A unit root test of one unit, with other units and extra variables as covariates.

    A subclass sets ``_named`` to its ``covariates`` and ``stationary`` options. Its kernel puts the
    ``null_series`` of each replication in the details, since the simulated null is fitted to them.
    """

    _uses_x = True
    _null_is_fitted = True
    _refused_trends = {"n": "the covariates would need a known mean of zero. Use trend='c'."}
    _named: tuple[Units, Units]
    _searches = False  # whether the kernel picks among the covariates, skipping singular sets
    _fewer = "Name fewer covariates."

    @abstractmethod
    def _var_order(self) -> VAROrder:
        """Return the order of the VAR that the draws come from."""

    def _used(self) -> Bools:
        """Mark the covariates that reach the statistic."""
        return np.ones(len(self._sample.covariates), bool)

    def _make_sample(self, panel: Grid, row: int) -> Sample:
        covariates, empty = named_covariates(panel, row, *self._named)
        if not covariates and not empty:
            raise PanelError(
                f"{type(self).__name__} needs a covariate: another unit of the panel, or an extra "
                "variable x. For a series on its own use DFGLS."
            )
        alone = super()._make_sample(panel, row)
        self._refuse_degenerate(alone, alone.observed())
        self._discard(empty, "all missing")
        sample = self._long_enough(alone, covariates)
        panels = sample.observed()
        self._refuse_degenerate(sample, panels)
        assert panels.x is not None
        spans = Spans.full(*panels.x.shape[1:])
        flat = np.any([*degenerate_units(panels.x[0], spans, sample.magnitudes()[1:]).values()], 0)
        sample = self._without(sample, flat, "constant or an exact straight line")
        redundant = redundant_covariates(sample)
        self._redundant = []
        if self._searches and self._named[0] is None:
            self._redundant = [n for n, r in zip(sample.names, redundant, strict=True) if r]
        else:
            cause = "collinear with the tested series or with other covariates"
            sample = self._without(sample, redundant, cause)
        sample.warn_of_holes()
        return sample

    def _long_enough(self, alone: Sample, covariates: list[Covariate]) -> Sample:
        """Return the common sample, without covariates that hardly overlap the tested unit."""
        sample = self._with(alone, covariates)
        if sample.length < self._needed(sample):
            pairs = [self._with(alone, [c]) for c in covariates]
            short = np.array([pair.length < self._needed(pair) for pair in pairs])
            if not short.all():
                cause = "too short a common sample with the tested unit"
                sample = self._without(sample, short, cause)
        if sample.length < (needed := self._needed(sample)):
            raise PanelError(
                f"The common sample is too short: unit {_listing([sample.unit])} and its "
                f"{len(sample.covariates):,} covariates share {sample.length} periods, where "
                f"{type(self).__name__} needs at least {needed}. {self._limiting(sample)}"
                f"{self._fewer} Fewer lags also need fewer periods."
            )
        return sample

    def _with(self, sample: Sample, covariates: list[Covariate]) -> Sample:
        if not covariates:
            raise PanelError("No usable covariate is left. Name others, or use DFGLS.")
        return Sample.shared(sample.panel, sample.row, covariates)

    def _without(self, sample: Sample, bad: Bools, cause: str) -> Sample:
        if not bad.any():
            return sample
        self._discard([name for name, b in zip(sample.names, bad, strict=True) if b], cause)
        return self._with(sample, [c for c, b in zip(sample.covariates, bad, strict=True) if not b])

    def _discard(self, names: list[Hashable], cause: str) -> None:
        if not names:
            return
        what, listed = f"{len(names):,} covariate{'s' * (len(names) > 1)}", _listing(names, 10)
        if not self._drop:
            raise PanelError(
                f"{what} cannot be used ({cause}: {listed}). Name the others in covariates=, or "
                'pass unusable="drop" to go on without.'
            )
        _warn(f"Dropped {what} that cannot be used ({cause}: {listed}).")

    @staticmethod
    def _limiting(sample: Sample) -> str:
        """Name the covariates that cost the most periods, if any costs more than one."""
        panel, row = sample.panel, sample.row
        lengths = np.array([Sample.shared(panel, row, [c]).length for c in sample.covariates])
        order = np.argsort(lengths, kind="stable")
        names = [sample.names[j] for j in order if lengths[j] < panel.spans.lengths[row] - 1]
        return f"The covariates that limit it most are {_listing(names)}. " if names else ""

    def _null_sampler(self) -> Sampler:
        w = self._output.details["null_series"]
        return VARSampler(w, self._data.trend, self._var_order(), "gaussian")

    def _resampler(self, panels: Panels, scheme: Scheme) -> Sampler:
        if scheme == "ar_wild":
            raise PanelError(
                f"{type(self).__name__} does not take scheme='ar_wild': its draws come from a VAR "
                "fitted under the null hypothesis. Use 'sieve_wild' or 'sieve'."
            )
        trend = self._data.trend
        return VARSampler(null_series(panels, trend), trend, self._var_order(), scheme)

    def _own_notes(self, results: Results) -> list[str]:
        sample, notes = self._sample, self._form_notes()
        own = int(sample.panel.spans.lengths[sample.row])
        if own - 1 - sample.length > _LOST_SHARE * own:
            notes.append(
                f"Only {sample.length:,} of the unit's {own:,} periods are shared with the "
                f"covariates, which costs power. {self._limiting(sample)}Name longer ones in "
                "covariates=."
            )
        if self._redundant:
            notes.append(
                f"The covariates {_listing(self._redundant)} are collinear with the tested series "
                "or with other covariates, and the search skipped the singular sets. Leave them "
                "out of covariates= if they are copies."
            )
        return notes

    def _form_notes(self) -> list[str]:
        """Say which covariates look as if they should have entered in the other form."""
        assert self._panels.x is not None
        used, trend = self._used(), self._data.trend
        covariates = [c for c, u in zip(self._sample.covariates, used, strict=True) if u]
        differenced = np.array([c.differenced for c in covariates])
        x = self._panels.x[:, used]
        levels, spans = np.where(differenced[:, None], x.cumsum(-1), x), Spans.full(*x.shape[1:])
        rule = LagRule(default_max_lags(spans.lengths, trend), "bic")
        pvalues = DickeyFuller(trend).cdf(adf(levels, spans, trend, rule).tstat()[0])
        pairs, notes = list(zip(covariates, pvalues, strict=True)), []
        if names := [c.name for c, p in pairs if not c.differenced and p > 0.10]:
            notes.append(
                f"Covariates in levels look nonstationary (ADF p-value above 0.10): "
                f"{_listing(names)}. The test needs stationary ones, and otherwise rejects too "
                "often. Leave such units out of stationary=, and difference such extra variables."
            )
        if names := [c.name for c, p in pairs if c.differenced and p < 0.01]:
            notes.append(
                f"Differenced covariates look stationary in levels (ADF p-value below 0.01): "
                f"{_listing(names)}. Differencing them distorts the p-value in either direction. "
                "List them in stationary=."
            )
        return notes

    def _covariate_line(self, names: list[Any]) -> str:
        """Return the covariates for the head of a summary, with their form."""
        differenced = {c.name for c in self._sample.covariates if c.differenced}
        shown = [f"diff({name})" if name in differenced else str(name) for name in names]
        return ", ".join(shown[:12]) + f" and {len(shown) - 12:,} more" * (len(shown) > 12)


@np.errstate(all="ignore")
def redundant_covariates(sample: Sample) -> Bools:
    """Mark the covariates that the tested differences and the earlier covariates explain.

    With nearly as many covariates as periods that is bound to happen, and none is marked.
    """
    w = np.nan_to_num(null_series(sample.observed(), sample.panel.trend)[0])
    if len(w) > w.shape[-1] - 4 or not w[0].any():
        return np.zeros(len(w) - 1, bool)
    return np.diag(np.asarray(np.linalg.qr(w.T, mode="r")))[1:] ** 2 < COLLINEAR
