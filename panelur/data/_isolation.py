"""Keep an expression from carrying values from one unit into another.

An expression means what it gives on one unit's rows alone, in the order of the calendar. Unless it
is plainly cell by cell, it is run that way as well as on all rows, and the two must agree. No
function is known by its name, so the rule holds for the user's own too.

Two kinds of call are meant to see all rows: our own functions, and a ``groupby`` statistic that
ignores the order of the rows. They run once, and each unit gets its share of their result.
"""

import functools
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from types import CodeType
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import SeriesGroupBy

from panelur.data._functions import PanelFunction
from panelur.data._long import Long
from panelur.data._syntax import HOOK
from panelur.data._values import to_floats
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools, Floats, Ints

# With more units than this, half as many run alone, and the others in as many scattered groups.
MAX_RUNS = 400
# The arguments of transform() that are known to ignore the order of the rows.
_PLAIN_STATISTICS = [(name,) for name in ("mean", "median", "std", "sum", "min", "max", "size")]


@dataclass(frozen=True, eq=False)
class _Call:
    """A call on all rows: the rows that it was given, and its result."""

    inputs: list["_Rows"]
    result: Any


@dataclass(frozen=True, eq=False)
class _Rows:
    """Numbers from the run on all rows, and how far rounding may move them."""

    values: Floats
    rounding: float

    @classmethod
    def of(cls, value: Any) -> "_Rows":
        values = _as_floats(value).copy()
        finite = values[np.isfinite(values)]
        return cls(values, 1e-10 * float(np.ptp(finite)) if len(finite) else 0.0)

    def differ(self, other: Any, rows: Ints | slice = slice(None)) -> Bools:
        return ~np.isclose(other, self.values[rows], 1e-13, self.rounding, equal_nan=True)


@dataclass(frozen=True, eq=False)
class _Part:
    """The rows of a unit by date. The row before an ``absent`` period stands in for it, blanked."""

    table: Long
    rows: Ints
    absent: Bools

    def cut(self, value: Any) -> Any:
        """Return the part of anything that has an entry for each row of the table."""
        if not _has_rows(value, len(self.table.frame)):
            return value
        if isinstance(value, list):
            return [value[row] for row in self.rows]
        part = value.take(self.rows, axis=0)
        if not self.absent.any() or part.ndim > 1 or part.dtype.kind != "f":
            return part
        if getattr(part, "name", None) in {*self.table.keys} - {None}:
            return part
        return part * np.where(self.absent, np.nan, 1)

    def compare(self, value: Any, whole: _Rows) -> None:
        """Raise ``_Crossing`` unless ``value`` is this part of the whole."""
        if isinstance(value, pd.Series) and len(value) != len(self.rows):
            # pandas has aligned it with a whole column that the caller keeps elsewhere.
            value = value[~value.index.duplicated()].loc[self.table.frame.index[self.rows]]
        rows = self.rows[~self.absent]
        if (differ := whole.differ(_as_floats(value)[~self.absent], rows)).any():
            raise _Crossing(int(rows[differ.argmax()]))


class _Crossing(Exception):
    """The two runs disagree in a row."""

    def __init__(self, row: int) -> None:
        self.row = row


class Isolation:
    """The two runs of one expression: give ``watched()`` to the first, then call ``verify``."""

    def __init__(self, table: Long, namespace: Mapping[str, Any]) -> None:
        self._table = table
        self._namespace = namespace
        self._calls: dict[Hashable, list[_Call]] = defaultdict(list)

    def watched(self) -> dict[str, Any]:
        """Return the namespace for the run on all rows, which records the calls that need them."""
        n_rows = len(self._table.frame)

        def record(key: Hashable, inputs: list[Any], result: Any) -> None:
            given = [_Rows.of(value) for value in inputs if _has_rows(value, n_rows)]
            self._calls[key].append(_Call(given, result.copy()))

        def ours(function: PanelFunction, *args: Any, **kwargs: Any) -> Any:
            result = function(*args, **kwargs)
            record(function, [*args, *kwargs.values()], result)
            return result

        def hook(code: str, strict: bool, function: Any, /, *args: Any, **kwargs: Any) -> Any:
            result = self._namespace[HOOK](code, strict, function, *args, **kwargs)
            if _is_group_statistic(function, args, kwargs, result, self._table):
                record(code, [function.__self__.obj], result)
            return result

        # A function may write into its argument, which the second run must find as it was.
        return self._with(lambda v: v.copy() if _has_rows(v, n_rows) else v, ours, hook)

    def verify(self, code: str, program: CodeType, result: Floats) -> None:
        """Run the expression unit by unit, and refuse it unless that gives the same ``result``."""
        whole = _Rows.of(result)
        self._namespace = {k: _in_order(v, self._table) for k, v in self._namespace.items()}
        for part in _parts(self._table):
            try:
                with np.errstate(all="ignore"):
                    part.compare(eval(program, self._alone(part)), whole)
            except Exception as error:
                row = error.row if isinstance(error, _Crossing) else int(part.rows[0])
                raise PanelError(
                    f"{code!r} in the formula would mix units, or follow the order of the rows and "
                    f"not each unit's calendar: its value for {self._table.place(row)} is not what "
                    "that unit's own periods give. Use diff(z) or lag(z) along the calendar, "
                    "z.groupby(key).transform('mean') for a mean by unit or period, or center(z) "
                    "for that of all rows. Otherwise add the column to the data first."
                ) from error

    def _alone(self, part: _Part) -> dict[str, Any]:
        """Return the namespace of one part, in which the recorded calls are looked up."""
        pending = {key: iter(calls) for key, calls in self._calls.items()}

        def replay(key: Hashable, inputs: list[Any]) -> Any:
            call = next(pending[key])
            given = [value for value in inputs if _has_rows(value, len(part.rows))]
            for value, whole in zip(given, call.inputs, strict=True):
                part.compare(value, whole)
            return part.cut(call.result)

        def ours(function: PanelFunction, *args: Any, **kwargs: Any) -> Any:
            return replay(function, [*args, *kwargs.values()])

        def hook(code: str, _: bool, function: Any, /, *args: Any, **kwargs: Any) -> Any:
            if code in pending:
                return replay(code, [function.__self__.obj])
            return function(*args, **kwargs)

        return self._with(part.cut, ours, hook)

    def _with(
        self, convert: Callable[[Any], Any], ours: Callable[..., Any], hook: Callable[..., Any]
    ) -> dict[str, Any]:
        return {
            name: functools.partial(ours, v) if isinstance(v, PanelFunction) else convert(v)
            for name, v in self._namespace.items()
        } | {HOOK: hook}


def _is_group_statistic(
    function: Any, args: tuple[Any, ...], kwargs: dict[str, Any], result: Any, table: Long
) -> bool:
    """Tell whether a method of a ``groupby`` pools units, in a way that no shuffle changes."""
    groups, n_rows = getattr(function, "__self__", None), len(table.frame)
    if not isinstance(groups, SeriesGroupBy) or not isinstance(result, pd.Series):
        return False
    if len(result) != n_rows or not result.index.equals(groups.obj.index):
        return False
    if function.__name__ == "transform" and args[:1] in _PLAIN_STATISTICS:
        return True
    codes = groups.ngroup().to_numpy()
    units = pd.Series(table.cells // table.calendar.n_periods).groupby(codes[table.rows])
    if units.min().equals(units.max()):
        return False  # each group lies within a unit, which can run alone
    order = np.random.default_rng(0).permutation(n_rows)
    shuffled = groups.obj.take(order).groupby(codes[order])
    again = getattr(shuffled, function.__name__)(*args, **kwargs)
    return not _Rows.of(result).differ(_as_floats(again), order).any()


def _parts(table: Long) -> Iterator[_Part]:
    """Yield every unit's rows, from its first period to its last."""
    row_of = np.full(table.shape, -1)
    row_of.ravel()[table.cells] = table.rows
    n_units, half = len(row_of), MAX_RUNS // 2
    groups = np.arange(n_units)
    if n_units > MAX_RUNS:
        groups %= half
        groups[np.linspace(0, n_units - 1, half).astype(int)] = half + np.arange(half)
    for group in np.unique(groups)[::-1]:
        grid = row_of[groups == group]
        there = grid >= 0
        begun = np.logical_or.accumulate(there, axis=1)
        rows = grid[begun & np.logical_or.accumulate(there[:, ::-1], axis=1)[:, ::-1]]
        if len(rows):
            latest = np.maximum.accumulate(np.where(rows < 0, 0, np.arange(len(rows))))
            yield _Part(table, rows[latest], rows < 0)


def _in_order(value: Any, table: Long) -> Any:
    """Give a caller's frame with the same rows the table's order, to be cut by position."""
    index = table.frame.index
    if not isinstance(value, pd.DataFrame) or len(value) != len(index):
        return value
    same = value.index.nlevels == index.nlevels and value.index.is_unique and index.is_unique
    return value.reindex(index) if same and value.index.isin(index).all() else value


def _has_rows(value: Any, n_rows: int) -> bool:
    if isinstance(value, pd.Series | pd.DataFrame | pd.Index | np.ndarray):
        return value.shape[:1] == (n_rows,)
    return isinstance(value, list) and len(value) == n_rows


def _as_floats(value: Any) -> Floats:
    """Return numbers as floats, and anything else as a number that stands for it."""
    series = value if isinstance(value, pd.Series) else pd.Series(value)
    try:
        return to_floats(series, "")
    except PanelError:
        return (pd.util.hash_pandas_object(series, index=False).to_numpy() >> 11).astype(float)
