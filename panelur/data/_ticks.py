"""Put numbers, periods and dates on a scale of whole ticks."""

import datetime
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from panelur.exceptions import PanelError
from panelur.numerics._types import Floats, Ints

EPOCH = 1970 * 12  # NumPy and pandas count months from January 1970
_DAY = np.timedelta64(1, "D")
Dates = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Ticks:
    """Time labels as whole numbers whose differences are proportional to the time between them.

    ``name`` makes up a label for a tick that the data lack. ``dates`` holds the labels' dates, if
    they are dates. Where ticks count years, quarters or months from the year 0, ``months`` is
    the length of one; ``fiscal_months`` is that length where they count from elsewhere.
    ``daily`` marks dates that count as neighbours however far apart.
    """

    values: Ints
    name: Callable[[int], Hashable]
    dates: Dates | None = None
    months: int | None = None
    daily: bool = False
    fiscal_months: int | None = None

    def renamed(self, convert: Callable[[Any], Hashable]) -> "Ticks":
        """Pass the made-up labels through ``convert``, to make them like the user's own."""
        return replace(self, name=lambda tick: convert(self.name(tick)))


def from_numbers(values: Floats) -> Ticks:
    """Read counts, years, fractional years and codes such as 199001 or 19900131."""
    if not (np.abs(values) < 2.0**62).all():
        raise PanelError(f"The period {np.abs(values).max():g} is not valid. Correct that label.")
    if (values != np.round(values)).any():
        return _from_fractions(values)
    whole = values.astype(np.intp)
    years = whole.min() >= 1000 and whole.max() <= 2999
    return _from_codes(whole) or Ticks(whole, int, months=12 if years else None)


def from_year_parts(year: Ints, part: Ints, per_year: int, form: str) -> Ticks:
    """Read years with the number of a half, quarter, month or week; ``form`` formats the two."""
    if per_year == 52:
        # Some years have a 53rd week. They get one if the data show it.
        ticks = year * 52 + part - 1 + np.searchsorted(np.unique(year[part == 53]), year)
        return Ticks(ticks, _counting_on(ticks, lambda i, k: form.format(year[i], part[i] + k)))
    return Ticks(
        year * per_year + part - 1,
        lambda tick: form.format(tick // per_year, tick % per_year + 1),
        months=12 // per_year,
    )


def parts_per_year(year: Ints, part: Ints) -> int | None:
    """Tell halves, quarters, months and weeks apart by the highest number that occurs."""
    highest = int(part.max())
    if part.min() < 1 or year.min() < 1000 or year.max() > 2999:
        return None
    if highest in (2, 4) and year.min() < year.max() and len(np.unique(part)) == highest:
        return highest
    return 12 if highest <= 12 else 52 if highest in (52, 53) else None


def from_periods(periods: pd.PeriodIndex) -> Ticks:
    """Read pandas periods; days and finer follow the rules for dates."""
    freq = periods.freqstr.lstrip("0123456789")
    if freq[0] not in "YQMW":
        return from_dates(periods.to_timestamp())
    months = {"Y-DEC": 12, "Q-DEC": 3, "M": 1}.get(freq)
    origin = EPOCH // months if months else 0
    return Ticks(
        periods.asi8 + origin,
        lambda tick: pd.Period(ordinal=tick - origin, freq=periods.freq),
        months=months,
        fiscal_months={"Y": 12, "Q": 3}.get(freq[0]),
    )


def from_dates(stamps: pd.DatetimeIndex) -> Ticks:
    """Read dates. Their typical distance decides between days, weeks and months."""
    local = utc = (stamps if stamps.tz is None else stamps.tz_localize(None)).to_numpy()
    if stamps.tz is not None:
        utc = stamps.tz_convert(None).to_numpy()
    instants, first, inverse = np.unique(utc, return_index=True, return_inverse=True)
    days = np.diff(instants) / _DAY
    typical = _typical(days) if len(days) else 0.0
    if typical < 5:
        # The calendar is the dates present, unless a whole month is absent.
        steps, step = 1 + (np.diff(month_numbers(local[first])) > 1), datetime.timedelta(days=1)
    elif typical < 27 or (len(days) > 2 and (days % 28 == 0).all()):
        steps, step = np.round(days / typical), datetime.timedelta(days=round(typical))
    else:
        return _from_monthly_dates(stamps, local)
    ticks = np.append(0, np.cumsum(steps)).astype(np.intp)[inverse]
    name = _counting_on(ticks, lambda i, k: stamps[i] + k * step)
    return Ticks(ticks, name, local, daily=typical < 5)


def month_numbers(dates: Dates) -> Ints:
    """Count the months from January of the year 0."""
    return dates.astype("M8[M]").astype(np.intp) + EPOCH


def _from_monthly_dates(stamps: pd.DatetimeIndex, local: Dates) -> Ticks:
    """Read dates that lie one or more months apart."""
    ticks = month_numbers(local)
    if _unevenness(ticks):
        # A time zone or a business-day rule can push dates to either side of the turn of a month.
        ticks = min(ticks, month_numbers(local + 10 * _DAY), key=_unevenness)
    return Ticks(ticks, _counting_on(ticks, lambda i, k: _add_months(stamps[i], k)), local, 1)


def _typical(gaps: Floats) -> float:
    """Return the lower median, which is always one of the gaps."""
    return float(np.sort(gaps)[(len(gaps) - 1) // 2])


def _unevenness(ticks: Ints) -> int:
    """Count the distances between neighbours that differ from the commonest one."""
    gaps = np.diff(np.sort(ticks))
    return len(gaps) - int(np.bincount(gaps).max())


def _add_months(stamp: pd.Timestamp, months: int) -> pd.Timestamp:
    return stamp + (
        pd.offsets.MonthEnd(months) if stamp.is_month_end else pd.DateOffset(months=months)
    )


def _counting_on(ticks: Ints, after: Callable[[int, int], Hashable]) -> Callable[[int], Hashable]:
    """Name an absent tick as ``after(i, k)``: it comes ``k`` ticks after the label ``i``."""

    def name(tick: int) -> Hashable:
        i = int(np.where(ticks < tick, ticks, ticks.min()).argmax())
        return after(i, tick - int(ticks[i]))

    return name


def _from_codes(whole: Ints) -> Ticks | None:
    """Read 19901 (quarters), 199001 (months) and 19900131 (dates); None for other numbers."""
    low, high = whole.min(), whole.max()
    if low >= 1000_01_01 and high <= 2999_12_31:
        dates = pd.to_datetime(whole.astype(str), format="%Y%m%d", errors="coerce")
        if not dates.hasnans:
            return from_dates(dates).renamed(lambda stamp: int(f"{stamp:%Y%m%d}"))
        _refuse_strays(whole, dates.isna(), "dates such as 19900131")
    if low >= 1000_01 and high <= 2999_12:
        year, part = np.divmod(whole, 100)
        if per_year := parts_per_year(year, part):
            return from_year_parts(year, part, per_year, "{}{:02}").renamed(int)
        _refuse_strays(whole, (part < 1) | (part > 12), "months such as 199001")
    if low >= 1000_1 and high <= 2999_4:
        year, part = np.divmod(whole, 10)
        if (per_year := parts_per_year(year, part)) in (2, 4):
            return from_year_parts(year, part, per_year, "{}{}").renamed(int)
    return None


def _refuse_strays(whole: Ints, stray: NDArray[np.bool_], kind: str) -> None:
    """Refuse a few invalid codes among many valid ones, which cannot be a plain count."""
    if stray.mean() < 0.2 and np.ptp(whole) >= 2 * len(whole):
        raise PanelError(
            f"The periods look like {kind}, but {whole[stray][0]} is not one. Correct that label."
        )


def _from_fractions(values: Floats) -> Ticks:
    """Read 1990.25 and 1990.0833, the shorthands 1990.1 to 1990.4 and 1990.01 to 1990.12."""
    year = np.floor(values).astype(np.intp)
    if year.min() >= 1000 and year.max() <= 2999:
        for scale, form, allowed in ((10, "{}.{}", (2, 4)), (100, "{}.{:02}", (4, 12))):
            part = np.round((values - year) * scale).astype(np.intp)
            exact = np.abs(values - year - part / scale).max() < 2e-4
            per_year = parts_per_year(year, part) if exact else None
            if per_year is not None and per_year in allowed:
                return from_year_parts(year, part, per_year, form).renamed(float)
        months = np.round(values * 12)
        if np.abs(values * 12 - months).max() < 0.05:
            return Ticks(months.astype(np.intp), lambda tick: round(tick / 12, 4), months=1)
    return _from_even_steps(values)


def _from_even_steps(values: Floats) -> Ticks:
    """Read any numbers that lie, up to rounding, a whole number of steps apart."""
    distinct, inverse = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return Ticks(np.zeros(len(values), np.intp), int)
    typical = _typical(gaps)
    step = gaps[np.abs(gaps - typical) <= 0.3 * typical].mean()
    with np.errstate(over="ignore"):
        steps = np.minimum(gaps / step, 1e15)
    uneven = (np.abs(steps - np.round(steps)) > 0.15) | ((steps > 1e-3) & (steps < 0.5))
    if uneven.any():
        i = uneven.argmax()
        raise PanelError(
            f"The periods are not evenly spaced: {distinct[i + 1]:.10g} follows "
            f"{distinct[i]:.10g}, but the usual step is {step:.4g}. Correct the labels, or number "
            "the periods 1, 2, 3, ... if they are to count as neighbours."
        )
    ticks = np.append(0, np.cumsum(np.round(steps))).astype(np.intp)[inverse]
    return Ticks(ticks, lambda tick: float(distinct[0] + tick * step))
