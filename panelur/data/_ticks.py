"""Put numbers, periods and dates on a scale of whole ticks."""

import datetime
from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from panelur.exceptions import PanelError
from panelur.numerics._types import Floats, Ints

_DAY = np.timedelta64(1, "D")
Dates = NDArray[np.datetime64]


@dataclass(frozen=True, eq=False)
class Ticks:
    """Time labels as whole numbers whose differences are proportional to the time between them.

    ``name`` makes up a label for a tick that the data lack. ``dates`` holds the labels' dates,
    if they are dates.
    """

    values: Ints
    name: Callable[[int], Hashable]
    dates: Dates | None = None


def from_numbers(values: Floats) -> Ticks:
    """Read counts, years, fractional years and codes such as 199001 or 19900131."""
    if not (np.abs(values) < 2.0**62).all():
        raise PanelError(f"The period {np.abs(values).max():g} is not valid. Correct that label.")
    if (values != np.round(values)).any():
        return _from_fractions(values)
    whole = values.astype(np.intp)
    return _from_codes(whole) or Ticks(whole, int)


def from_year_parts(year: Ints, part: Ints, per_year: int, form: str) -> Ticks:
    """Read years with the number of a half, quarter, month or week; ``form`` formats the two."""
    if per_year == 52:
        # Some years have a 53rd week. They get one if the data show it.
        long_years = np.unique(year[part == 53])
        ticks = year * 52 + part - 1 + np.searchsorted(long_years, year)
        return Ticks(
            ticks, _counting_on(ticks, lambda i, k: f"{form.format(year[i], part[i])}+{k}")
        )
    return Ticks(year * per_year + part - 1, lambda t: form.format(t // per_year, t % per_year + 1))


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
    if periods.freqstr.lstrip("0123456789")[0] not in "YAQMW":
        return from_dates(periods.to_timestamp())
    return Ticks(periods.asi8, lambda tick: pd.Period(ordinal=tick, freq=periods.freq))


def from_dates(stamps: pd.DatetimeIndex) -> Ticks:
    """Read dates. Their typical distance decides between days, weeks and months."""
    instants, inverse = np.unique(stamps.values, return_inverse=True)
    local = stamps.values if stamps.tz is None else stamps.tz_localize(None).values
    days = np.diff(instants) / _DAY
    typical = np.sort(days)[(len(days) - 1) // 2] if len(days) else 0.0
    if typical < 5:
        # The calendar is the dates present, unless a whole month is absent.
        months = np.sort(local).astype("M8[M]").astype(np.intp)
        absent = np.diff(months[np.sort(np.unique(np.sort(stamps.values), return_index=True)[1])])
        ticks = np.append(0, np.cumsum(1 + (absent > 1)))[inverse]
        return Ticks(ticks, _counting_on(ticks, lambda i, k: stamps[i] + pd.DateOffset(1)), local)
    if typical < 27 or (len(days) > 2 and (days % 28 == 0).all()):
        ticks = np.append(0, np.cumsum(np.round(days / typical))).astype(np.intp)[inverse]
        step = datetime.timedelta(days=round(typical))
        return Ticks(ticks, _counting_on(ticks, lambda i, k: stamps[i] + k * step), local)
    # A time zone or a business-day rule can push dates near the turn of a month to either side.
    readings = [(local + shift * _DAY).astype("M8[M]").astype(np.intp) for shift in (0, 10)]
    ticks = min(readings, key=_unevenness)
    name = _counting_on(ticks, lambda i, k: _add_months(stamps[i], k))
    return Ticks(ticks, name, local)


def _unevenness(ticks: Ints) -> int:
    """Count the distances between neighbours that differ from the commonest one."""
    gaps = np.diff(np.sort(ticks))
    return len(gaps) - int(np.unique(gaps, return_counts=True)[1].max())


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
            ticks = from_dates(dates)
            return Ticks(ticks.values, lambda t: int(f"{ticks.name(t):%Y%m%d}"), ticks.dates)
        _refuse_strays(whole, dates.isna(), "dates such as 19900131")
    if low >= 1000_01 and high <= 2999_12:
        year, part = np.divmod(whole, 100)
        if per_year := parts_per_year(year, part):
            return _renamed(from_year_parts(year, part, per_year, "{}{:02}"), per_year, int)
        _refuse_strays(whole, (part < 1) | (part > 12), "months such as 199001")
    if low >= 1000_1 and high <= 2999_4:
        year, part = np.divmod(whole, 10)
        if (per_year := parts_per_year(year, part)) in (2, 4):
            return _renamed(from_year_parts(year, part, per_year, "{}{}"), per_year, int)
    return None


def _refuse_strays(whole: Ints, stray: NDArray[np.bool_], kind: str) -> None:
    """Refuse a few invalid codes among many valid ones, which cannot be a plain count."""
    if stray.mean() < 0.2 and np.ptp(whole) >= 2 * len(whole):
        raise PanelError(
            f"The periods look like {kind}, but {whole[stray][0]} is not one. Correct that label."
        )


def _renamed(ticks: Ticks, per_year: int, kind: Callable[[str], Hashable]) -> Ticks:
    """Make the made-up labels numbers, like the user's own."""
    return ticks if per_year == 52 else Ticks(ticks.values, lambda t: kind(str(ticks.name(t))))


def _from_fractions(values: Floats) -> Ticks:
    """Read 1990.25 and 1990.0833, the shorthands 1990.1 to 1990.4 and 1990.01 to 1990.12."""
    year = np.floor(values).astype(np.intp)
    if year.min() >= 1000 and year.max() <= 2999:
        for scale, form, allowed in ((10, "{}.{}", (2, 4)), (100, "{}.{:02}", (4, 12))):
            part = np.round((values - year) * scale).astype(np.intp)
            exact = np.abs(values - year - part / scale).max() < 2e-4
            per_year = parts_per_year(year, part) if exact else None
            if per_year is not None and per_year in allowed:
                return _renamed(from_year_parts(year, part, per_year, form), per_year, float)
        months = np.round(values * 12)
        if np.abs(values * 12 - months).max() < 0.05:
            return Ticks(months.astype(np.intp), lambda tick: round(tick / 12, 4))
    return _from_even_steps(values)


def _from_even_steps(values: Floats) -> Ticks:
    """Read any numbers that lie, up to rounding, a whole number of steps apart."""
    distinct, inverse = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    if not len(gaps):
        return Ticks(np.zeros(len(values), np.intp), int)
    typical = np.sort(gaps)[(len(gaps) - 1) // 2]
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
