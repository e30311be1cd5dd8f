"""Evaluate the Python expressions of a formula on the rows of a long table."""

import ast
import builtins
import operator
import unicodedata
from collections.abc import Callable, Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import check_integer, suggest
from panelur.data._extras import align, match_rows
from panelur.data._keys import column_names, find_column
from panelur.data._long import Long
from panelur.data._terms import EXAMPLES
from panelur.data._values import is_real, quote, to_floats
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools, Floats

_OPERATORS = {
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
# These would run down the rows as they come, from one unit into the next.
_ALONG_ROWS = {"diff", "shift", "pct_change", "cumsum", "cumprod", "rolling", "ewm", "roll"}
_ALONG_ROWS |= {"ffill", "bfill", "interpolate"}
_FROM_NUMPY = ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs")
_HIDING = {"div", "truediv", "divide", "rdiv", "pow"}
_CALLED = "__call_"  # keeps the function exp apart from a column named exp
_HINTS = {
    "trend": "'trend' can only stand alone on the right side: the tests allow a linear trend.",
    "TimeEffects": "'TimeEffects' can only stand alone on the right side.",
    "C": "Categorical terms are not supported: each unit has its own intercept already. For "
    "seasonal dummies write seasons().",
}


class Evaluator:
    """Evaluates expressions. Names are columns, then our functions, then the caller's variables."""

    def __init__(self, table: Long, caller: Mapping[str, Any], codes: list[str]) -> None:
        self._table = table
        self._caller = caller
        self._columns: dict[Hashable, pd.Series] = {}
        # Python normalises identifiers, so the micro sign in a formula arrives as a Greek mu.
        self._names = {
            unicodedata.normalize("NFKC", name): name
            for name in column_names(table.frame)
            if isinstance(name, str)
        }
        self._functions: dict[str, Any] = {
            **{name: getattr(np, name) for name in _FROM_NUMPY},
            "np": np,
            "diff": self._diff,
            "lag": self._lag,
            "detrend": self._detrend,
            "center": lambda z: z - z.mean(),
            "standardize": lambda z: (z - z.mean()) / z.std(ddof=0),
            "I": lambda z: z,
            "Q": self._quoted,
        }
        self.notes: list[Note] = []
        self._trees = {code: _parse(code) for code in codes}
        self.present = self._rows_with_values()

    def rows(self, code: str) -> Floats:
        """Return the value of an expression in each row."""
        tree = self._trees[code]
        namespace = {
            _CALLED * called + name: self._resolve(name, called)
            for name, called in _free_names(tree)
        }
        namespace |= {"__checked": self._checked, "__operators": list(_OPERATORS.values())}
        guarded = ast.fix_missing_locations(_Guard(namespace).visit(_parse(code)))
        try:
            with np.errstate(all="ignore"):
                result = eval(compile(guarded, "<formula>", "eval"), namespace)
        except PanelError:
            raise
        except Exception as error:
            hint = " Write a power as **, not ^." if "^" in code else ""
            raise PanelError(
                f"{code!r} in the formula cannot be evaluated: {error}.{hint}"
            ) from error
        return self._floats(result, repr(code))

    def callers_table(self, code: str) -> Any:
        """Return the caller's frame or array that ``code`` names, if it is just such a name."""
        if code in self._names or code in self._functions:
            return None
        value = self._caller.get(code)
        return value if isinstance(value, pd.DataFrame | pd.Series | np.ndarray) else None

    def _rows_with_values(self) -> Bools:
        """Mark the rows with a value in a column used, so that a row of NaN acts as no row."""
        used = set()
        for tree in self._trees.values():
            used |= {name for name, called in _free_names(tree) if not called}
            used |= {
                node.args[0].value
                for node in ast.walk(tree)
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and node.args
                if isinstance(node.args[0], ast.Constant) and isinstance(node.args[0].value, str)
            }
        columns = [self._column(self._names[name]) for name in sorted(used & set(self._names))]
        filled = [c.notna().to_numpy() for c in columns if c.name not in self._table.keys]
        return np.any(filled, axis=0) if filled else np.ones(len(self._table.frame), dtype=bool)

    def _resolve(self, name: str, called: bool) -> Any:
        if name in self._names and not called:
            return self._column(self._names[name])
        if name in self._functions:
            return self._functions[name]
        if name in self._caller and not (name in _HINTS and name != "C"):
            value = self._caller[name]
            return self._as_rows(value, name) if isinstance(value, pd.Series) else value
        if called and hasattr(builtins, name):
            return getattr(builtins, name)
        if name in ("float", "int"):
            return getattr(builtins, name)
        known = [*self._functions] if called else [*self._names, "trend", "TimeEffects"]
        kind = "a known function" if called else "a column of the data"
        hint = _HINTS.get(name) or suggest(name, [*known, *EXAMPLES] if called else known)
        if name in EXAMPLES:
            hint = f"It can only stand alone on the right side, as {EXAMPLES[name]}."
        if not called and any(not column.isidentifier() for column in self._names):
            hint += " Write a name with spaces or signs as Q('name')."
        if not called and len(self._table.keys) == 1:
            hint += (
                " A formula cannot name a wide frame: transform it yourself, as in np.log(data)."
            )
        raise PanelError(f"{name!r} in the formula is not {kind}. {hint}")

    def _quoted(self, name: Hashable) -> pd.Series:
        if name not in (known := column_names(self._table.frame)):
            raise PanelError(f"{name!r} in the formula is not a column. {suggest(name, known)}")
        return self._column(name)

    def _column(self, name: Hashable) -> pd.Series:
        """Return a column as floats. Keys and columns of words stay as they are, to compare."""
        if name not in self._columns:
            column = find_column(self._table.frame, name, "formula")
            try:
                if column.dtype.kind == "b" and not column.hasnans:
                    column = column.astype(bool)
                else:
                    column = self._series(to_floats(column, f"Column {quote(name)}"))
            except PanelError:
                words = column.dropna().astype(str).str.match(r"\s*[^\W\d]").all()
                if not (words or name in self._table.keys):
                    raise
            if column.dtype.kind == "f":
                self._refuse_infinite(column.to_numpy(), quote(name))
            self._columns[name] = column.rename(name).copy()
        return self._columns[name]

    def _series(self, rows: Floats) -> pd.Series:
        return pd.Series(rows, index=self._table.frame.index, copy=False)

    def _as_rows(self, value: pd.Series, name: str) -> pd.Series:
        """Align a Series with the rows: by their index, or else by period."""
        table = self._table
        if (rows := match_rows(value, table, name)) is not None:
            return rows
        variable = align(value, name, table)
        self.notes += variable.notes
        if variable.units is None:
            return self._series(table.to_rows(np.broadcast_to(variable.values, table.shape)))
        grid = pd.DataFrame(variable.values, index=variable.units).reindex(table.units)
        return self._series(table.to_rows(grid.to_numpy()))

    def _floats(self, value: Any, what: str) -> Floats:
        n_rows = len(self._table.frame)
        if isinstance(value, np.ndarray | list) and len(np.atleast_1d(value)) == n_rows:
            value = pd.Series(list(value) if np.ndim(value) > 1 else value)
            value = value.set_axis(self._table.frame.index)
        if not isinstance(value, pd.Series) or len(value) != n_rows:
            raise PanelError(
                f"{what} in the formula must give one number for each of the {n_rows:,} rows, but "
                f"it is a {type(value).__name__}. Build it from the columns of the data."
            )
        return to_floats(self._as_rows(value, what), what)

    def _checked(self, code: str, strict: bool, function: Any, /, *args: Any, **kwargs: Any) -> Any:
        """Call a function, and refuse results such as log(-1) that would pass for missing.

        NumPy reports the invalid operation; pandas hides it, so its arithmetic is ``strict``.
        """
        flags: list[str] = []
        with np.errstate(all="call", under="ignore", call=lambda kind, _: flags.append(kind)):
            result = function(*args, **kwargs)
        owner = getattr(function, "__self__", None)
        if isinstance(owner, pd.Series):
            strict = function.__name__ in _HIDING or any(isinstance(a, np.ufunc) for a in args)
        if (flags or strict) and self._is_numeric_rows(result):
            inputs = [arg for arg in (owner, *args) if self._is_numeric_rows(arg)]
            bad = ~np.isfinite(self._floats(result, repr(code)))
            for arg in inputs:
                bad &= ~np.isnan(self._floats(arg, repr(code)))
            if bad.any():
                row = int(bad.argmax())
                given = " and ".join(f"{self._floats(arg, code)[row]:g}" for arg in inputs)
                raise PanelError(
                    f"{code} is infinite or undefined for {self._table.place(row)}"
                    f"{given and ', where it is given '}{given} ({bad.sum():,} in all). "
                    "Correct or drop those rows, or choose another transformation."
                )
        elif flags and isinstance(result, float) and not np.isfinite(result):
            raise PanelError(f"{code} in the formula is infinite or undefined. Correct it.")
        return result

    def _is_numeric_rows(self, value: Any) -> bool:
        rows = isinstance(value, pd.Series | np.ndarray) and value.shape == self.present.shape
        return rows and is_real(value.dtype)

    def _refuse_infinite(self, rows: Floats, what: str) -> None:
        if (infinite := np.isinf(rows)).any():
            raise PanelError(
                f"{what} is infinite for {self._table.place(int(infinite.argmax()))}. Correct the "
                "value, or set it to NaN if it is missing."
            )

    def _within_units(self, z: Any, name: str, change: Callable[[Floats], Floats]) -> pd.Series:
        what = f"The argument of {name}()"
        rows = self._floats(z, what)
        self._refuse_infinite(rows, what)
        changed = self._table.to_rows(change(self._table.to_grid(rows, what)))
        return self._series(np.where(self.present | ~np.isnan(rows), changed, np.nan))

    def _lag(self, z: Any, periods: int = 1) -> pd.Series:
        periods = check_integer("The periods of lag()", periods)
        return self._within_units(z, "lag", lambda grid: _shift(grid, periods))

    def _diff(self, z: Any, periods: int = 1) -> pd.Series:
        periods = check_integer("The periods of diff()", periods, 1)
        return self._within_units(z, "diff", lambda grid: grid - _shift(grid, periods))

    def _detrend(self, z: Any) -> pd.Series:
        return self._within_units(z, "detrend", _residuals_on_trend)


class _Guard(ast.NodeTransformer):
    """Route each call, division and power through ``Evaluator._checked``."""

    def __init__(self, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace

    def visit_Call(self, node: ast.Call) -> ast.AST:
        code = ast.unparse(node)
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and _CALLED + node.func.id in self._namespace:
            node.func.id = _CALLED + node.func.id
        return self._wrap(code, False, [node.func, *node.args], node.keywords)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        code = ast.unparse(node)
        self.generic_visit(node)
        if type(node.op) not in _OPERATORS:
            return node
        function = ast.parse(f"__operators[{list(_OPERATORS).index(type(node.op))}]", mode="eval")
        return self._wrap(code, True, [function.body, node.left, node.right], [])

    @staticmethod
    def _wrap(
        code: str, strict: bool, args: list[ast.expr], keywords: list[ast.keyword]
    ) -> ast.AST:
        checked = ast.Name("__checked", ast.Load())
        return ast.Call(checked, [ast.Constant(code), ast.Constant(strict), *args], keywords)


def _parse(code: str) -> ast.Expression:
    try:
        tree = ast.parse(f"({code}\n)", mode="eval")
    except (SyntaxError, ValueError) as error:
        raise PanelError(
            f"{code!r} in the formula is not a valid expression. Check its brackets, and write "
            "a name with spaces or signs as Q('name')."
        ) from error
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and node.attr in _ALONG_ROWS:
            raise PanelError(
                f"{ast.unparse(node)} in the formula would follow the order of the rows, not each "
                "unit's calendar. Use diff(z) or lag(z), or add the column to the data first."
            )
    return tree


def _free_names(tree: ast.AST) -> list[tuple[str, bool]]:
    """List the names that an expression looks up, each with whether it is called."""
    nodes = list(ast.walk(tree))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    called = {node.func for node in nodes if isinstance(node, ast.Call)}
    bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
    bound |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
    return [(node.id, node in called) for node in names if node.id not in bound]


def _shift(grid: Floats, periods: int) -> Floats:
    shifted = np.full_like(grid, np.nan)
    shifted[:, periods:] = grid[:, : max(grid.shape[1] - periods, 0)]
    return shifted


def _residuals_on_trend(grid: Floats) -> Floats:
    """Return each unit's residuals from a regression on a constant and the period's number."""
    observed = ~np.isnan(grid)
    count = np.maximum(observed.sum(axis=1, keepdims=True), 1)
    t = np.where(observed, np.arange(grid.shape[1]), np.nan)
    t, z = (a - np.nansum(a, axis=1, keepdims=True) / count for a in (t, grid))
    # The sum of squares of t is zero for a single observation, and otherwise at least 1/2.
    slope = np.nansum(t * z, axis=1) / np.maximum(np.nansum(t * t, axis=1), 0.5)
    return z - slope[:, None] * t
