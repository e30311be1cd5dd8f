"""Which units are stationary."""

import math
from collections.abc import Hashable, Mapping
from typing import Any, Self, cast, get_args

import pandas as pd

from panelur._options import check_choice, check_integer, check_number, known_keywords
from panelur.classify._classification import Classification
from panelur.classify._covariate_rounds import label_by_covariates
from panelur.classify._labelling import Procedure, UnitTest, label_by_bootstrap
from panelur.classify._unit_roots import ADF, UnionUnits, UnitsCase
from panelur.core._case import DEFAULT_REPS
from panelur.core._docstrings import expand
from panelur.core._lag_option import Lags
from panelur.core._model import Unusable, case_of, check_reps
from panelur.data import PanelData
from panelur.data._grid import Gaps
from panelur.data._panel import panel_of
from panelur.exceptions import PanelError, _warn_ignored
from panelur.inference._runner import Runner, Seed
from panelur.inference._schemes import SCHEMES, Scheme
from panelur.numerics._types import Trend

_DRAWS_IN_TAIL = 20  # the default gives at least this many draws beyond the critical value


class Classify:
    """Label each unit of a panel I(0), I(1) or undecided.

    A unit is I(0) if a test rejects its unit root, and I(1) only if the bias-corrected KPSS test
    rejects its stationarity. All others are undecided. The panel may be unbalanced or have holes,
    and its units may be correlated. Seasonal means are removed if the series have a pattern.

    Parameters
    ----------
    $panel
    procedure : {"stepdown", "fdr", "covariate"}
        ``"stepdown"`` holds the chance of any false I(0) label at ``alpha``, by a bootstrap
        step-down over the units' ADF tests. ``"fdr"`` holds the expected share of false labels
        among the I(0) ones, and finds more. ``"covariate"`` is the iterated procedure of
        Kurozumi, Yamazaki and Hadri, which controls no error rate.
    unit_test : {"adf", "union"}
        The unit root test of the two bootstrap procedures. ``"union"`` has more power, above all
        under a common factor: each unit counts the strongest of its t-ratios in
        :class:`Union`. It shares that test's standard null, which rules out cointegrated units.
    alpha : float
        The error rate; under ``"covariate"`` the level of each OPOC test.
    lags : int, mapping or {"aic", "bic", "hqic", "maic", "t-stat"}, optional
        The lags of the unit root tests. By default ``"bic"`` for the ADF tests, and under
        ``"covariate"`` ``"maic"`` for the DF-GLS tests. KPSS and OPOC choose their own.
        ``unit_test="union"`` takes no search, and by default chooses one order for the panel.
    max_lags : int, optional
        The end of the search; by default as in :class:`IPS`, or in :class:`DFGLS`.
    max_covariates : int, optional
        For ``"covariate"``, as in :class:`OPOC`: the number of units lifts its cap.

    Notes
    -----
    The KPSS tests are a second family with the same ``alpha``: Holm's correction under
    ``"stepdown"``, Benjamini and Hochberg's under ``"fdr"``. Under ``"covariate"`` DF-GLS and KPSS
    screen each unit at 1%, without a correction. A unit that rejects both hypotheses is I(0).

    References
    ----------
    Romano, J. P. and Wolf, M. (2005). Stepwise multiple testing as formalized data snooping.
    Econometrica 73, 1237-1282.

    Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate. Journal of the
    Royal Statistical Society B 57, 289-300.

    Kurozumi, E., Yamazaki, D. and Hadri, K. (2013). Covariate unit root test for cross-sectionally
    dependent panel data. Hi-Stat discussion paper, Hitotsubashi University.

    Examples
    --------
    >>> import numpy as np, panelur as pu
    >>> y = np.random.default_rng(0).standard_normal((80, 5))
    >>> y[:, 2:] = y[:, 2:].cumsum(axis=0)
    >>> pu.Classify(y).fit(reps=499).stationary
    [0, 1]
    """

    __doc__ = expand(__doc__)

    @known_keywords
    def __init__(
        self,
        data: Any,
        *,
        procedure: Procedure = "stepdown",
        unit_test: UnitTest = "adf",
        alpha: float = 0.05,
        trend: Trend | None = None,
        demean: bool | None = None,
        unusable: Unusable = "raise",
        lags: Lags | None = None,
        max_lags: int | None = None,
        max_covariates: int | None = None,
    ) -> None:
        self._procedure = procedure = check_choice("procedure", procedure, get_args(Procedure))
        self._unit_test = unit_test = check_choice("unit_test", unit_test, get_args(UnitTest))
        self._alpha = check_number("alpha", alpha, 0, 1)
        if max_covariates is not None:
            max_covariates = check_integer("max_covariates", max_covariates, 1)
            if procedure != "covariate":
                raise PanelError("max_covariates belongs to procedure='covariate'. Leave it out.")
        self._max_covariates = max_covariates
        options: dict[str, Any] = {"trend": trend, "demean": demean, "unusable": unusable}
        if unit_test == "union":
            if procedure == "covariate":
                raise PanelError("procedure='covariate' has its own tests. Leave unit_test out.")
            if max_lags is not None:
                raise PanelError("unit_test='union' has no max_lags. Fix the order with lags=.")
            options["lags"] = lags
        else:
            default: Lags = "maic" if procedure == "covariate" else "bic"
            lags = default if lags is None else lags
            options |= {"lags": lags, "max_lags": max_lags}
        test = UnionUnits(data, **options) if unit_test == "union" else ADF(data, **options)
        self._case = cast(UnitsCase, case_of(test))
        if isinstance(lags, Mapping | pd.Series):
            lags = {unit: lags[unit] for unit in self.data.units}  # some may have been dropped
        self._lags = {"lags": lags, "max_lags": max_lags if isinstance(lags, str) else None}
        if procedure == "covariate" and (self.data.trend == "n" or self.data.n_units < 2):
            raise PanelError(
                "procedure='covariate' needs at least 2 units, and trend='c' or 'ct'. Otherwise "
                "use procedure='stepdown'."
            )

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        *,
        entity: Hashable | None = None,
        time: Hashable | None = None,
        gaps: Gaps = "longest",
        **options: Any,
    ) -> Self:
        """Set up the classification from a formula such as ``"log(price) ~ 1 + trend"``.

        Parameters
        ----------
        formula, data, entity, time, gaps
            As in :meth:`PanelData.from_formula`.
        **options
            The other options of :class:`Classify`.

        Returns
        -------
        Classify
        """
        panel = PanelData.from_formula(formula, data, entity=entity, time=time, gaps=gaps)
        return cls(panel, **options)

    @property
    def data(self) -> PanelData:
        """The panel as classified: with this trend, and without units that were dropped."""
        return panel_of(self._case.data)

    @known_keywords
    def fit(
        self,
        *,
        reps: int | None = None,
        scheme: Scheme = "sieve_wild",
        rng: Seed = 0,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Classification:
        """Test every unit and label it.

        Parameters
        ----------
        reps : int, optional
            Bootstrap draws: by default 1,999, and more if ``alpha`` is below 0.01.
        scheme, rng, n_jobs, progress
            As in a test's ``fit``. ``"covariate"`` draws nothing, and uses only ``progress``.

        Returns
        -------
        Classification
        """
        scheme = check_choice("scheme", scheme, SCHEMES)
        runner = Runner.from_options(rng, n_jobs, progress)
        reps = check_reps(reps)
        procedure, alpha = self._procedure, self._alpha
        if procedure == "covariate":
            set_by_user = {"reps": reps, "scheme": scheme != "sieve_wild", "rng": rng != 0}
            idle = [name for name, is_set in set_by_user.items() if is_set]
            idle += [] if n_jobs in (None, 1) else ["n_jobs"]
            remedy = "They belong to procedure='stepdown' and 'fdr'."
            _warn_ignored(idle, "procedure='covariate' draws nothing", remedy)
            reps = None
            found = label_by_covariates(
                self._case.data, alpha, self._lags, self._max_covariates, runner
            )
        else:
            reps = self._check_reps(reps)
            found = label_by_bootstrap(self._case, procedure, alpha, reps, scheme, runner)
        return Classification(self._case.data, procedure, self._unit_test, alpha, reps, found)

    def __repr__(self) -> str:
        data = self.data
        return f"<Classify ({self._procedure}): {data.n_units} units, {data.n_periods} periods>"

    def _check_reps(self, reps: int | None) -> int:
        if reps is None:
            return max(DEFAULT_REPS["bootstrap"], math.ceil(_DRAWS_IN_TAIL / self._alpha) - 1)
        if reps < (needed := math.ceil(1 / self._alpha) - 1):
            raise PanelError(
                f"With reps={reps} no p-value can reach alpha={self._alpha:g}. Use at least "
                f"{needed:,} draws."
            )
        return reps
