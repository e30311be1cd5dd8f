"""What the tests that remove estimated factors share."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Case, Setup, Verdict
from panelur.core._description import Assumptions, Hypotheses, Null, Refusable
from panelur.core._diagnostics import closed_residuals
from panelur.core._lag_option import LagCost
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs
from panelur.exceptions import PanelError
from panelur.inference._factor_null import FactorNull
from panelur.inference._kernel import Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._factors import principal_components
from panelur.numerics._series import (
    first_autocorrelation,
)
from panelur.numerics._steps import Steps
from panelur.numerics._types import Floats, Ints

_ENOUGH_YEARS = 8
_CLEAR_AUTOCORRELATION = 0.1

IN_DIFFERENCES: dict[Refusable, str] = {
    "n": "it works on differences, which remove any intercept. Use trend='c'."
}
MORE_FACTORS = 'There may be more than one factor: use PANIC, or fit("bootstrap").'


def root_mean_square(x: Floats, counts: Ints | None = None) -> Floats:
    """Return that of each row of ``x``, which holds ``counts`` independent values if given."""
    return np.sqrt(np.vecdot(x, x) / (x.shape[-1] if counts is None else counts))


def scale_note(scales: Floats, consequence: str) -> list[Note]:
    """Say that one of the units with these ``scales`` is volatile enough to sway the panel."""
    ratio = scales.max() / np.median(scales)
    if ratio < 3 or scales.max() ** 2 < 0.05 * np.vecdot(scales, scales):
        return []
    return [
        Note(
            f"The most volatile unit moves {ratio:,.0f} times as much as the median one, so "
            f"{consequence}",
            "unequal_variances",
        )
    ]


def defactored(what: str = "common factors are") -> Hypotheses:
    """Return the hypotheses of a test that first removes something."""
    return Hypotheses(
        Null.DEFACTORED_UNIT_ROOT,
        f"Every unit has a unit root, once {what} removed",
        f"Some units are stationary, once {what} removed",
    )


def defactoring_needs(cost: LagCost, units: int = 3) -> Needs:
    return Needs(cost, dof=3, units=units, distinct_units=True)


def steps_of(setup: Setup) -> Floats:
    """Return the first differences (units, periods - 1), less any drift.

    A step across a hole is shared equally among its dates.
    """
    return Steps(setup.panels.spans, setup.data.terms).differences(setup.panels.y[0])


def scales_of(setup: Setup) -> Floats:
    """Return the size of each unit's differences."""
    return root_mean_square(steps_of(setup), setup.panels.spans.lengths - 1)


def checked_rank(setup: Setup, min_units: int = 3, demeaned: bool | None = None) -> int:
    """Return the rank of the differences, refusing units that are combinations of others.

    ``demeaned`` says whether the units may sum to zero in every period. In an incomplete panel
    the pattern itself bounds the rank, which is then at most the units that the typical
    observation shares its date with, and the steps of the typical unit.
    """
    data, steps = setup.data, steps_of(setup)
    if data.n_units - data.demean < min_units:
        raise PanelError(
            f"{setup.name} needs at least {min_units + 1} units with demean=True, and the panel "
            f"has {data.n_units}. Pass demean=False."
        )
    steps /= np.abs(steps).max(axis=-1, keepdims=True)
    rank = int(principal_components(steps, 0).rank)
    demeaned = data.demean if demeaned is None else demeaned
    in_terms = data.terms.count() - (data.trend != "n")  # differencing removes the intercept
    if not data.is_balanced:
        observed = data.spans.mask()
        alongside = np.median(observed.sum(axis=0)[observed.nonzero()[1]]) - demeaned
        return int(min(rank, alongside, np.median(data.spans.lengths) - 1 - in_terms))
    moving = int(np.count_nonzero(np.diff(setup.panels.y[0]).any(axis=0)))
    if rank < min(data.n_units - demeaned, moving - in_terms):
        raise PanelError(
            f"The panel is rank deficient: the differences of its {data.n_units:,} units span "
            f"only {rank:,} dimensions, so {setup.name} cannot tell common from "
            "idiosyncratic movements. Remove units that are sums or averages of others, and "
            "interpolated periods; if the data were demeaned beforehand, pass demean=True."
        )
    return rank


def short_panel_note(
    case: Case, verdict: Verdict, periods_per_unit: float, what: str
) -> list[Note]:
    """Say that the normal limit needs more periods for this many units."""
    n, periods = case.data.n_units, case.data.n_periods
    if verdict.method != "asymptotic" or periods >= periods_per_unit * n:
        return []
    return [
        Note(
            f"The normal limit of {what} needs far more periods than units, and this panel has "
            f'{periods:,} for {n:,}. Use fit("simulated") or fit("bootstrap").',
            "short_sample",
        )
    ]


@np.errstate(all="ignore")
def _mean_autocorrelation(u: Floats) -> float:
    """Return the mean over the rows of ``u`` of their first autocorrelations, not demeaned."""
    return float(np.mean(first_autocorrelation(u)))


# These tests judge a lag search by their own residuals: see DefactoringCase.doubts.
DEFACTORING_ASSUMES = Assumptions(search_finds_lags=False)


class DefactoringCase(PanelCase):
    """The case of a test on defactored data.

    Its kernel leaves the fitted model of the first differences in ``details``: ``loadings``
    (replications, units, factors) and ``sigma`` (replications, units). The simulated null draws
    from that model.
    """

    fitted_null = True

    def gaussian_null(self) -> Sampler:
        details = self.output.details
        loadings, sigma = details["loadings"], details["sigma"]
        used = loadings[..., (loadings != 0).any(axis=(0, 1))]
        first = details.get("first", np.zeros_like(sigma))
        size = sigma.max(axis=-1, keepdims=True)
        spans = self.panels.spans
        if spans.has_holes:  # dates without any data hide part of the factors' variance
            used = used * np.sqrt((spans.n_periods - 1) / (spans.mask().any(axis=0).sum() - 1))
        used = used / size[..., None]
        return FactorNull(spans, used, sigma / size, first / size)

    def resampler(self, scheme: Scheme) -> Sampler:
        # Noise in unit-by-unit autoregressions would spread one factor into many.
        return self.sieve(scheme, pooled=True)

    def doubts(self, verdict: Verdict) -> list[Note]:
        return self._missed_lags_note(verdict) + self._few_years_note(verdict)

    def _few_years_note(self, verdict: Verdict) -> list[Note]:
        """Say that seasonal means from few years do more harm than the null's white noise shows."""
        seasons = self.data.terms.seasons
        years = np.median(self.data.spans.lengths) / max(seasons, 1)
        if not seasons or years >= _ENOUGH_YEARS or verdict.method != "simulated":
            return []
        steps = Steps(self.panels.spans, self.data.terms)
        u = steps_of(self) / scales_of(self)[:, None]
        u = steps.closed(steps.restore(steps.project(u - u.mean(axis=0))))
        if _mean_autocorrelation(u) < _CLEAR_AUTOCORRELATION + 2 / np.sqrt(steps.counts.sum()):
            return []
        text = (
            f"The seasonal means rest on {years:.0f} years and the differences are positively "
            'autocorrelated, so this p-value is somewhat too small. Use fit("bootstrap").'
        )
        return [Note(text, "few_years")]

    def _missed_lags_note(self, verdict: Verdict) -> list[Note]:
        """Say that a search left autocorrelation that is small in each unit but of one sign."""
        if not self.rule.criterion or verdict.method == "bootstrap":
            return []
        e, rows = closed_residuals(*self.residuals())
        cells = e.size if self.data.is_balanced else rows.lengths.sum()
        mean = _mean_autocorrelation(e)
        if abs(mean) < 3 / np.sqrt(cells) + len(e) / cells:  # three standard errors, and bias
            return []
        return [
            Note(
                f"The lag search left a mean autocorrelation of {mean:.2f} in the residuals, and "
                "pooling adds up the errors from missed lags. Use a fixed order, or "
                'fit("bootstrap").',
                "missed_lags",
            )
        ]
