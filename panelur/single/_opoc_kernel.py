"""The point optimal statistic of Elliott and Jansson (2003), after choosing its covariates."""

from dataclasses import dataclass, replace

import numpy as np

from panelur.inference._kernel import Output, Panels
from panelur.inference._opoc_law import optimal_cbar
from panelur.inference._var_sampler import null_series
from panelur.numerics._cholesky import batch_last, cholesky, solve_lower, solve_upper
from panelur.numerics._factors import criterion_values, principal_components
from panelur.numerics._types import N_TERMS, Bools, Floats, Trend
from panelur.numerics._var import LongRunVAR, regular_factor, standardise, var_gram
from panelur.single._selection import NullVAR, Rule, Search


@dataclass(frozen=True, eq=False)
class OPOCKernel:
    """Chooses at most ``most`` covariates or factors; ``cbar=None`` is the optimal one."""

    var: NullVAR
    select: Rule | None
    most: int
    cbar: float | None

    def __call__(self, panels: Panels, /) -> Output:
        candidates = null_series(panels, self.var.trend)
        panels, chosen = self.covariates(panels)
        assert panels.x is not None
        trend, reps, periods = self.var.trend, len(chosen), panels.spans.n_periods
        w = null_series(panels, trend)
        z = standardise(np.concatenate([panels.y, panels.x], axis=1), trend)
        counts, lags = chosen.sum(axis=1), np.zeros(reps, np.intp)
        statistic, r2, cbar = np.full((3, reps), np.nan)
        for count in np.unique(counts[counts > 0]):
            mine = np.flatnonzero(counts == count)
            members = np.pad(1 + np.nonzero(chosen[mine])[1].reshape(-1, count), ((0, 0), (1, 0)))
            lags[mine], r2[mine] = self.var.fit(w[mine[:, None], members])
            cbar[mine] = optimal_cbar(trend, r2[mine]) if self.cbar is None else self.cbar
            for p in np.unique(lags[mine]):
                same = (lags[mine] == p) & np.isfinite(r2[mine])
                series = z[mine[same, None], members[same]]
                if len(series):
                    statistic[mine[same]] = point_optimal(series, trend, p, cbar[mine[same]])
        details = {"r2": r2, "cbar": cbar, "chosen": chosen, "null_series": candidates}
        if self.select in ("power", "adjusted_r2"):
            details["score"] = self._search.score(r2, lags, counts, periods)
        units = {"statistic": statistic[:, None], "lags": lags[:, None]}
        return Output({"Lambda": statistic}, units, details)

    def covariates(self, panels: Panels) -> tuple[Panels, Bools]:
        """Return the panels, with factors in place of ``x`` under that rule, and those chosen."""
        assert panels.x is not None
        if self.select is None:
            return panels, np.ones(panels.x.shape[:2], bool)
        if self.select == "factor":
            factors, chosen = leading_factors(standardise(panels.x, self.var.trend), self.most)
            return replace(panels, x=factors), chosen
        return panels, self._search(null_series(panels, self.var.trend))

    @property
    def _search(self) -> Search:
        assert self.select is not None
        return Search(self.var, self.select, self.most)


def leading_factors(x: Floats, most: int) -> tuple[Floats, Bools]:
    """Return ``most`` principal components of ``x``, marking the 1 or more that IC2 keeps."""
    components, best = principal_components(x, most), np.zeros(len(x), np.intp)
    if most > 1:
        values = criterion_values(components.eigenvalues, x.shape[1], x.shape[2], most, "ic2")
        best = values[:, 1:].argmin(axis=1)
    return components.factors, np.arange(most) <= best[:, None]


def point_optimal(z: Floats, trend: Trend, lags: int, cbar: Floats) -> Floats:
    """Return Lambda for ``z`` = (y, x), (batch, series, periods), with y in levels."""
    _, size, periods = z.shape
    w = np.concatenate([np.diff(z[:, :1]), z[:, 1:, 1:]], axis=1)
    precision = LongRunVAR.from_gram(var_gram(w, lags, trend), size).precision()
    root = 1 - cbar / periods
    null, local = (
        regular_factor(var_gram(_gls_residuals(z, trend, r, precision), lags, "n"))[-size:, -size:]
        for r in (np.ones(len(z)), root)
    )
    trace = (solve_lower(null, local) ** 2).sum(axis=(0, 1))  # of Sigma(1)^-1 Sigma(root)
    return periods * (trace - (size - 1 + root))


def _gls_residuals(z: Floats, trend: Trend, root: Floats, precision: Floats) -> Floats:
    """Quasi-difference y alone, and remove the deterministic terms of all series jointly."""
    batch, size, periods = z.shape
    terms = N_TERMS[trend]
    z = z.copy()
    h = np.tile(np.vander(np.arange(periods) / periods, terms, True).T, (batch, size, 1, 1))
    z[:, 0, 1:] -= root[:, None] * z[:, 0, :-1]
    h[:, 0, :, 1:] -= root[:, None, None] * h[:, 0, :, :-1]
    flat = h.reshape(batch, size * terms, periods)
    normal = (flat @ flat.mT) * precision.repeat(terms, axis=1).repeat(terms, axis=2)
    moments = np.vecdot(h, (precision @ z)[:, :, None]).reshape(batch, -1).T
    lower = cholesky(batch_last(normal))
    beta = solve_upper(lower, solve_lower(lower, moments)).T.reshape(batch, size, terms)
    return z - np.einsum("bkd,bkdt->bkt", beta, h)
