"""The case of a test with covariates: drawing them, and common notes."""

from typing import Any

import numpy as np

from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._lag_option import default_max_lags
from panelur.core._single_test import SingleCase
from panelur.exceptions import PanelError, _listing
from panelur.inference._kernel import Sampler
from panelur.inference._mackinnon import DickeyFuller
from panelur.inference._schemes import Scheme
from panelur.inference._var_sampler import VARSampler, null_series
from panelur.numerics._adf import adf
from panelur.numerics._lags import LagRule
from panelur.numerics._spans import Spans
from panelur.numerics._types import Bools
from panelur.numerics._var import VAROrder
from panelur.single._covariate_test import limiting

_LOST_SHARE = 0.1


class CovariateCase(SingleCase):
    """The kernel puts each replication's ``null_series`` in the details, to fit the null to."""

    fitted_null = True

    def var_order(self) -> VAROrder:
        """Return the order of the VAR that the draws come from."""
        raise NotImplementedError

    def used(self) -> Bools:
        """Mark the covariates that reach the statistic."""
        return np.ones(len(self.sample.covariates), bool)

    def gaussian_null(self) -> Sampler:
        w = self.output.details["null_series"]
        return VARSampler(w, self.data.trend, self.var_order(), "gaussian")

    def resampler(self, scheme: Scheme) -> Sampler:
        if scheme == "ar_wild":
            raise PanelError(
                f"{self.name} does not take scheme='ar_wild': its draws come from a VAR "
                "fitted under the null hypothesis. Use 'sieve_wild' or 'sieve'."
            )
        trend = self.data.trend
        return VARSampler(null_series(self.panels, trend), trend, self.var_order(), scheme)

    def doubts(self, verdict: Verdict) -> list[Note]:
        sample, notes = self.sample, self._form_notes()
        own = int(sample.panel.spans.lengths[sample.row])
        if own - 1 - sample.length > _LOST_SHARE * own:
            notes.append(
                Note(
                    f"Only {sample.length:,} of the unit's {own:,} periods are shared with the "
                    f"covariates, which costs power. {limiting(sample)}Name longer ones in "
                    "covariates=.",
                    "short_overlap",
                )
            )
        if sample.redundant:
            notes.append(
                Note(
                    f"The covariates {_listing(sample.redundant)} are collinear with the tested "
                    "series or with other covariates, and the search skipped the singular sets. "
                    "Leave them out of covariates= if they are copies.",
                    "collinear_covariates",
                    sample.redundant,
                )
            )
        return notes

    def _form_notes(self) -> list[Note]:
        """Say which covariates look as if they should have entered in the other form."""
        assert self.panels.x is not None
        used, trend = self.used(), self.data.trend
        covariates = [c for c, u in zip(self.sample.covariates, used, strict=True) if u]
        differenced = np.array([c.differenced for c in covariates])
        x = self.panels.x[:, used]
        levels, spans = np.where(differenced[:, None], x.cumsum(-1), x), Spans.full(*x.shape[1:])
        rule = LagRule(default_max_lags(spans.lengths, trend), "bic")
        pvalues = DickeyFuller(trend).cdf(adf(levels, spans, trend, rule).tstat()[0])
        pairs, notes = list(zip(covariates, pvalues, strict=True)), []
        if names := [c.name for c, p in pairs if not c.differenced and p > 0.10]:
            notes.append(
                Note(
                    "Covariates in levels look nonstationary (ADF p-value above 0.10): "
                    f"{_listing(names)}. The test needs stationary ones, and otherwise rejects too "
                    "often. Leave such units out of stationary=, and difference such extra "
                    "variables.",
                    "integrated_covariates",
                    names,
                )
            )
        if names := [c.name for c, p in pairs if c.differenced and p < 0.01]:
            notes.append(
                Note(
                    "Differenced covariates look stationary in levels (ADF p-value below 0.01): "
                    f"{_listing(names)}. Differencing them distorts the p-value in either "
                    "direction. List them in stationary=.",
                    "stationary_covariates",
                    names,
                )
            )
        return notes

    def covariate_line(self, names: list[Any]) -> str:
        """Return the covariates for the head of a summary, with their form."""
        differenced = {c.name for c in self.sample.covariates if c.differenced}
        shown = [f"diff({name})" if name in differenced else str(name) for name in names]
        return ", ".join(shown[:12]) + (f" and {len(shown) - 12:,} more" if len(shown) > 12 else "")
