"""The ``lags`` and ``max_lags`` options: checking them and fitting them to each unit."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, cast

import numpy as np
import pandas as pd

from panelur._options import check_choice, check_integer
from panelur.data._grid import Grid
from panelur.data._words import extent
from panelur.exceptions import OptionWarning, PanelError, _listing, _warn, _warn_ignored
from panelur.numerics._lags import CRITERIA, Criterion, LagRule, schwert_order
from panelur.numerics._terms import Terms
from panelur.numerics._types import N_TERMS, Ints, Trend

Lags = int | Mapping[Any, int] | Criterion

MIN_DOF = 5  # the degrees of freedom that default lags leave; fewer get a note


@dataclass(frozen=True)
class LagCost:
    """A regression with p lags on T periods keeps T - fixed - p * per_lag degrees of freedom."""

    fixed: int
    per_lag: int = 2

    @classmethod
    def of_adf(cls, trend: Trend) -> "LagCost":
        return cls(2 + N_TERMS[trend])

    def with_terms(self, terms: Terms) -> "LagCost":
        """Add what the terms beyond the trend cost: each shift brings an impulse for every lag."""
        fixed = terms.count(0) - N_TERMS[terms.trend]
        return LagCost(self.fixed + fixed, self.per_lag + terms.count(1) - terms.count(0))

    def dof(self, lengths: Ints, lags: Ints) -> Ints:
        return lengths - self.fixed - self.per_lag * lags

    def affordable(self, lengths: Ints) -> Ints:
        """Return the largest orders that leave five degrees of freedom, or else zero."""
        return np.maximum((lengths - self.fixed - MIN_DOF) // self.per_lag, 0)


def default_max_lags(lengths: Ints, trend: Trend) -> Ints:
    """Return the default end of an ADF search; it is short because searching costs size."""
    return np.clip((lengths - 10 - N_TERMS[trend]) // 2, 0, np.minimum(schwert_order(lengths), 8))


def search_end(data: Grid) -> Ints:
    return default_max_lags(data.spans.lengths, data.trend)


def short_order(data: Grid) -> Ints:
    """Return the integer part of 4 (T/100)^(1/4)."""
    return schwert_order(data.spans.lengths)


def long_order(data: Grid) -> Ints:
    """Return the integer part of 12 (T/100)^(1/4)."""
    return schwert_order(data.spans.lengths, 12)


class LagOption:
    """What the user asked for. ``lags=None`` is the test's default fixed order.

    ``per_unit`` and ``search`` say whether the test takes a mapping and a criterion. ``default``
    gives the order or the end of the search where the user gave none.
    """

    def __init__(
        self,
        lags: Lags | None,
        max_lags: int | None = None,
        *,
        per_unit: bool = True,
        search: bool = True,
        minimum: int = 0,
        default: Callable[[Grid], Ints] = search_end,
    ) -> None:
        self._default = default
        self.criterion: Criterion | None = None
        self._max = None if max_lags is None else check_integer("max_lags", max_lags, minimum)
        self._minimum = minimum
        self._given: int | dict[Hashable, int] | None = None
        if isinstance(lags, str) and search:
            self.criterion = cast(Criterion, check_choice("lags", lags, CRITERIA))
            self._given = self._max
        elif isinstance(lags, Mapping | pd.Series) and per_unit:
            self._given = {u: check_integer(f"lags[{u!r}]", p, minimum) for u, p in lags.items()}
        elif isinstance(lags, str | Mapping | pd.Series | list | tuple | np.ndarray):
            forms = ["an integer"]
            if per_unit:
                forms.append("a mapping from unit to integer")
            if search:
                forms.append(f"one of {_listing(CRITERIA)}")
            raise PanelError(f"For this test lags must be {', or '.join(forms)}; not {lags!r}.")
        elif lags is not None:
            self._given = check_integer("lags", lags, minimum)

    @staticmethod
    def refuse(lags: Lags, max_lags: int | None, message: str) -> None:
        """Refuse lags where another option makes them idle, unless they are none or the default."""
        if max_lags or not (isinstance(lags, str | int) and lags in ("bic", 0)):
            raise PanelError(message)

    def without_maic(self, test: str) -> "LagOption":
        """Refuse the modified AIC for a test whose autoregression has no lagged level."""
        if self.criterion == "maic":
            raise PanelError(
                f"{test} does not take lags='maic': that criterion is built on the lagged level of "
                "a Dickey-Fuller regression, which this test does not run. Use 'bic' or 'aic'."
            )
        return self

    def check_units(self, panel: Grid) -> None:
        """Refuse a mapping that names a unit which is not in the data."""
        if isinstance(self._given, dict):
            panel.check_named("lags", self._given)

    def demanded(self, units: pd.Index) -> Ints:
        """Return the orders that each unit must be long enough for."""
        if not isinstance(self._given, dict):
            # No sample is this long; the cap only keeps the arithmetic within 64 bits.
            order = self._minimum if self._given is None else min(self._given, 10**9)
            return np.full(len(units), order, np.intp)
        missing = [unit for unit in units if unit not in self._given]
        if missing:
            raise PanelError(f"lags has no entry for {_listing(missing)}. Give one for every unit.")
        return np.array([min(self._given[unit], 10**9) for unit in units], np.intp)

    def resolve(self, data: Grid, cost: LagCost) -> LagRule:
        """Return the rule. A default is lowered to what each unit can afford."""
        if self._given is None:
            affordable = cost.with_terms(data.terms).affordable(data.spans.lengths)
            default = np.minimum(self._default(data), affordable)
            return LagRule(np.clip(default, self._minimum, self._max), self.criterion)
        orders = self.demanded(data.units)
        if self._max is not None and orders.max() > self._max:
            raise PanelError(
                f"lags={orders.max()} exceeds max_lags={self._max}. Leave max_lags out, or ask for "
                "a search such as lags='bic'."
            )
        return LagRule(orders, self.criterion)

    def warn_if_idle(self) -> None:
        """Say that ``max_lags`` starts no search by itself."""
        if self._max is None or self.criterion:
            return
        remedy = "For a search up to that order add lags='bic'."
        if self._given is not None:
            _warn_ignored(["max_lags"], "lags fixes the order", remedy)
        else:
            _warn(
                f"max_lags= searches nothing: it only caps the fixed order. {remedy}", OptionWarning
            )


def by_unit(values: Ints, data: Grid) -> int | dict[Hashable, int]:
    """Return a setting as a user would give it: one integer, or one for each unit."""
    if values.min() == values.max():
        return int(values.flat[0])
    return dict(zip(data.units.tolist(), values.tolist(), strict=True))


def describe_lags(rule: LagRule, chosen: np.ndarray | None = None) -> str:
    """Say in a few words which lags were used."""
    orders = extent(rule.orders, " by unit")
    if rule.criterion is None:
        return orders
    mean = "" if chosen is None else f" (mean {chosen.mean():.2f})"
    return f"{criterion_name(rule.criterion)}, at most {orders}{mean}"


def criterion_name(criterion: str) -> str:
    """Spell a criterion as a paper does."""
    return criterion if criterion == "t-stat" else criterion.upper()
