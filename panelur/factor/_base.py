"""What the tests that remove estimated factors from a balanced panel share."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Case, Setup, Verdict
from panelur.core._description import Assumptions, Hypotheses, Null
from panelur.core._lag_option import LagCost
from panelur.core._panel_case import PanelCase
from panelur.core._panel_test import Needs
from panelur.exceptions import PanelError
from panelur.inference._factor_null import FactorNull
from panelur.inference._kernel import Sampler
from panelur.inference._schemes import Scheme
from panelur.numerics._detrend import differences
from panelur.numerics._factors import principal_components
from panelur.numerics._types import Floats


def root_mean_square(x: Floats) -> Floats:
    """Return that of each row of ``x``."""
    return np.sqrt(np.vecdot(x, x) / x.shape[-1])


def scale_note(steps: Floats, consequence: str) -> list[Note]:
    """Say that one unit of ``steps`` (units, periods) is volatile enough to sway the panel."""
    scales = root_mean_square(steps)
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
    """Return the first differences (units, periods - 1), less any drift."""
    return differences(setup.panels.y[0], setup.data.trend)


def checked_rank(setup: Setup, min_units: int = 3, demeaned: bool | None = None) -> int:
    """Return the rank of the differences, refusing units that are combinations of others.

    ``demeaned`` says whether the units may sum to zero in every period.
    """
    data, steps = setup.data, steps_of(setup)
    if data.n_units - data.demean < min_units:
        raise PanelError(
            f"{setup.name} needs at least {min_units + 1} units with demean=True, and the panel "
            f"has {data.n_units}. Pass demean=False."
        )
    steps /= np.abs(steps).max(axis=-1, keepdims=True)
    rank = int(principal_components(steps, 0).rank)
    moving = int(np.count_nonzero(np.diff(setup.panels.y[0]).any(axis=0)))
    demeaned = data.demean if demeaned is None else demeaned
    if rank < min(data.n_units - demeaned, moving - (data.trend == "ct")):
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
        return FactorNull(self.panels.spans, used / size[..., None], sigma / size, first / size)

    def resampler(self, scheme: Scheme) -> Sampler:
        # Noise in unit-by-unit autoregressions would spread one factor into many.
        return self.sieve(scheme, pooled=True)

    def doubts(self, verdict: Verdict) -> list[Note]:
        """Say that a search left autocorrelation that is small in each unit but of one sign."""
        if not self.rule.criterion or verdict.method == "bootstrap":
            return []
        e, _ = self.residuals()
        mean = np.mean(np.vecdot(e[:, 1:], e[:, :-1]) / np.vecdot(e, e))
        if abs(mean) < 3 / np.sqrt(e.size) + 1 / e.shape[-1]:  # three standard errors, and bias
            return []
        return [
            Note(
                f"The lag search left a mean autocorrelation of {mean:.2f} in the residuals, and "
                "pooling adds up the errors from missed lags. Use a fixed order, or "
                'fit("bootstrap").',
                "missed_lags",
            )
        ]
