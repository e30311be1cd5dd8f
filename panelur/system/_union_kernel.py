"""The statistics of the union test: four summaries of the units' t-ratios, and their minimum."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from panelur.inference._kernel import Columns, Panels
from panelur.numerics._adf import adf
from panelur.numerics._covariate_adf import covariate_tstats
from panelur.numerics._detrend import gls_detrend, ols_detrend
from panelur.numerics._holes import close_up, project, without_holes
from panelur.numerics._lags import LagRule
from panelur.numerics._means import sum_of_units
from panelur.numerics._series import cumulate
from panelur.numerics._single import dot, like
from panelur.numerics._spans import Spans
from panelur.numerics._types import Floats, Ints, Trend

# Units that start far from their means raise the GLS t-ratio and lower the OLS one. Taking this
# much of the first from the second leaves a statistic that is at its best there.
_CONTRAST = 0.4


@dataclass(frozen=True, eq=False)
class Ratios:
    """The units' Dickey-Fuller t-ratios, each (replications, units)."""

    plain: Floats  # after OLS detrending
    ols: Floats  # the same with the covariate, if there is one
    gls: Floats  # after GLS detrending, with the covariate
    single: Floats  # the one to judge a single unit by


@dataclass(frozen=True, eq=False)
class UnitRegressions:
    """The regressions behind the union test, with the choices that were made on the data."""

    trend: Trend
    lags: Ints
    weights: Floats | None  # each unit's loading on the first factor; None without factors

    def __call__(self, panels: Panels) -> Ratios:
        y, spans = without_holes(panels.y, panels.spans, self.trend)
        by_ols, by_gls = ols_detrend(y, self.trend, spans), gls_detrend(y, self.trend, spans)
        plain = self._tstats(by_ols, spans)
        if self.weights is None:
            # Leybourne's (1995) larger of the forward and the backward t-ratio.
            backward = self._tstats(by_ols[..., ::-1], spans.reversed())
            return Ratios(plain, plain, self._tstats(by_gls, spans), np.maximum(plain, backward))
        # Backward in time the covariate would hide mean reversion, so the two are not combined.
        z = self._covariate(panels, self.weights)
        ols, gls = (covariate_tstats(x, z, spans, self.lags) for x in (by_ols, by_gls))
        return Ratios(plain, ols, gls, ols)

    def columns(self, ratios: Ratios) -> Columns:
        """Return the columns of a result's ``units`` table."""
        lags = np.broadcast_to(self.lags, ratios.single.shape)
        return {"statistic": ratios.single, "lags": lags, "gls": ratios.gls}

    def _tstats(self, detrended: Floats, spans: Spans) -> Floats:
        return adf(detrended, spans, "n", LagRule(self.lags)).tstat()

    def _covariate(self, panels: Panels, weights: Floats) -> Floats:
        """Estimate the factor's change over each of a unit's steps from the *other* units.

        Their levels stay out: with them this would test the idiosyncratic parts, as CIPS does.
        """
        spans = panels.spans
        steps = project(np.diff(panels.y), spans, self.trend)
        size = np.sqrt(dot(steps, steps) / (spans.stop - spans.start - 1))
        steps *= (weights / size).astype(steps.dtype)[..., None]
        z = np.subtract(like(sum_of_units(steps)[:, None], steps), steps, out=steps)
        if spans.is_balanced:
            return z
        # This is about the best linear predictor, whose scale holds as units enter and leave.
        present = weights[:, None] ** 2 * spans.filled().mask(1)[:, 1:]
        z /= like(1 + present.sum(axis=0) - present, z)
        z = project(z, spans, self.trend)
        return np.diff(close_up(cumulate(z), spans, "c")) if spans.has_holes else z


@dataclass(frozen=True, eq=False)
class Means:
    """The summaries over the units, each (replications,)."""

    gls: Floats
    ols: Floats
    lowest: Floats
    plain: Floats

    @classmethod
    def of(cls, ratios: Ratios) -> Self:
        few = max(ratios.single.shape[-1] // 10, 1) + 1
        lowest = np.sort(ratios.single)[:, :few]
        return cls(*(t.mean(axis=-1) for t in (ratios.gls, ratios.ols, lowest, ratios.plain)))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


@dataclass(frozen=True)
class Scale:
    """A statistic's mean and standard deviation under the null hypothesis."""

    mean: float
    sd: float

    @classmethod
    def of(cls, draws: Floats) -> Self:
        finite = draws[np.isfinite(draws)]
        return cls(finite.mean(), finite.std()) if len(finite) > 1 else cls(np.nan, np.nan)

    def __call__(self, values: Floats) -> Floats:
        return (values - self.mean) / self.sd


@dataclass(frozen=True)
class Scales:
    """What makes the four statistics comparable, so that the smallest can be taken."""

    gls: Scale
    ols: Scale
    contrast: Scale
    lowest: Scale
    plain: Scale

    @classmethod
    def of(cls, draws: Means) -> Self:
        """Return the scales of some draws under the null hypothesis."""
        gls, ols = Scale.of(draws.gls), Scale.of(draws.ols)
        contrast = Scale.of(ols(draws.ols) - _CONTRAST * gls(draws.gls))
        return cls(gls, ols, contrast, Scale.of(draws.lowest), Scale.of(draws.plain))

    def statistics(self, means: Means) -> Columns:
        near_unity = self.gls(means.gls)
        far_start = self.contrast(self.ols(means.ols) - _CONTRAST * near_unity)
        scores = [near_unity, far_start, self.lowest(means.lowest), self.plain(means.plain)]
        return {
            "U": np.min(scores, axis=0),
            "near_unity": means.gls,
            "far_start": far_start,
            "few_units": means.lowest,
            "t_bar": means.plain,
        }
