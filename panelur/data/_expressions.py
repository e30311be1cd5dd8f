"""Evaluate the Python expressions of a formula on the rows of a long table."""

import builtins
import unicodedata
from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from panelur._note import Note
from panelur._options import suggest
from panelur.data._extras import match_rows
from panelur.data._functions import PanelFunction, panel_functions
from panelur.data._isolation import Isolation
from panelur.data._keys import UnknownName, column_names, find_column
from panelur.data._layouts import Variable
from panelur.data._stacking import UNNAMED, Rows
from panelur.data._syntax import HOOK, OPERATORS, Expression, Name, identity, other_spelling
from panelur.data._terms import EXAMPLES
from panelur.data._values import flag_notes, is_real, quote, to_floats
from panelur.exceptions import PanelError
from panelur.numerics._types import Bools, Floats

_FROM_NUMPY = ("log", "log2", "log10", "log1p", "exp", "sqrt", "abs")
_HIDING = {"div", "truediv", "divide", "rdiv", "pow"}
_TABLES = (pd.DataFrame, pd.Series, np.ndarray)
_HINTS = {
    "trend": "'trend' can only stand alone on the right side: the tests allow a linear trend.",
    "TimeEffects": "'TimeEffects' can only stand alone on the right side.",
    "C": "Categorical terms are not supported: each unit has its own intercept already. For "
    "seasonal dummies write seasons().",
}


class Evaluator:
    """Evaluates expressions. Names are columns, then our functions, then the caller's variables."""

    def __init__(
        self, rows: Rows, caller: Mapping[str, Any], expressions: Sequence[Expression]
    ) -> None:
        self._rows, self._table, self._caller = rows, rows.table, caller
        self._columns: dict[Hashable, pd.Series] = {}
        # Python normalises identifiers, so the micro sign in a formula arrives as a Greek mu.
        self._names = {
            unicodedata.normalize("NFKC", name): name
            for name in column_names(self._table.frame)
            if isinstance(name, str)
        }
        self._functions: dict[str, Any] = {
            **{name: getattr(np, name) for name in _FROM_NUMPY},
            **panel_functions(self._within_units),
            "np": np,
            "I": identity,
            "Q": PanelFunction(self._quoted),
        }
        self.notes: list[Note] = list(rows.notes)
        self.present = self._rows_with_values(expressions)

    def evaluate(self, expression: Expression) -> Floats:
        """Return the value of an expression in each row."""
        code, program = expression.code, expression.compiled()
        namespace = {name.alias: self._resolve(name, code) for name in expression.names}
        namespace |= {HOOK: self._checked, **OPERATORS}
        isolation = None if expression.is_cellwise(namespace) else Isolation(self._table, namespace)
        try:
            with np.errstate(all="ignore"):
                result = eval(program, isolation.watched() if isolation else namespace)
        except PanelError:
            raise
        except Exception as error:
            raise PanelError(
                f"{code!r} in the formula cannot be evaluated: {error}. "
                f"{other_spelling(code)}".strip()
            ) from error
        rows = self._floats(result, repr(code))
        if isolation:
            isolation.verify(code, program, rows)
        return rows

    def callers_table(self, code: str) -> Variable | None:
        """Read the caller's frame or array that ``code`` names, if it is just such a name."""
        if code in self._names or code in self._functions:
            return None
        value = self._caller.get(code)
        return self._rows.align(value, code) if isinstance(value, _TABLES) else None

    def _rows_with_values(self, expressions: Sequence[Expression]) -> Bools:
        """Mark the rows with a value in a column used, so that a row of NaN acts as no row."""
        used = {name for expression in expressions for name in expression.variables}
        columns = [self._column(self._names[name]) for name in sorted(used & set(self._names))]
        filled = [c.notna().to_numpy() for c in columns if c.name not in self._table.keys]
        return np.any(filled, axis=0) if filled else np.ones(len(self._table.frame), dtype=bool)

    def _resolve(self, name: Name, code: str) -> Any:
        text = name.text
        if text in self._names and not name.called:
            return self._column(self._names[text])
        if text in self._functions:
            return self._functions[text]
        if text in self._caller and text not in ("trend", "TimeEffects"):
            return self._from_caller(self._caller[text], text)
        if hasattr(builtins, text) and (name.called or text in ("float", "int")):
            return getattr(builtins, text)
        kind = "a known function" if name.called else "a column of the data"
        hint = other_spelling(code) or self._hint(name)
        raise UnknownName(f"{text!r} in the formula is not {kind}. {hint}")

    def _hint(self, name: Name) -> str:
        if name.text in EXAMPLES:
            return f"It can only stand alone on the right side, as {EXAMPLES[name.text]}."
        if name.called:
            return _HINTS.get(name.text) or suggest(name.text, [*self._functions, *EXAMPLES])
        hints = [
            _HINTS.get(name.text) or suggest(name.text, [*self._names, "trend", "TimeEffects"])
        ]
        if any(not column.isidentifier() for column in self._names):
            hints.append("Write a name with spaces or signs as Q('name').")
        if len(self._table.keys) == 1:
            hints.append(
                f"If the columns are units, call the values {UNNAMED} and name no column, as in "
                f"'log({UNNAMED})'."
            )
        return " ".join(hints)

    def _from_caller(self, value: Any, name: str) -> Any:
        """Line the caller's data up with the rows. Beside a wide table they are wide too."""
        if self._rows.read_alike and isinstance(value, _TABLES) and value.ndim:
            return self._spread(self._rows.align(value, name))
        return self._as_rows(value, name) if isinstance(value, pd.Series) else value

    def _quoted(self, name: Hashable) -> pd.Series:
        if name not in (known := column_names(self._table.frame)):
            raise UnknownName(f"{name!r} in the formula is not a column. {suggest(name, known)}")
        return self._column(name)

    def _column(self, name: Hashable) -> pd.Series:
        """Return a column as floats. Keys and columns of words stay as they are, to compare."""
        if name not in self._columns:
            column = find_column(self._table.frame, name, "formula")
            try:
                if column.dtype.kind == "b" and not column.hasnans:
                    column = column.astype(bool)
                else:
                    what, flags = f"Column {quote(name)}", Counter[str]()
                    column = self._series(to_floats(column, what, flags))
                    self.notes += flag_notes(flags, what)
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
        rows = match_rows(value, self._table, name)
        return self._spread(self._rows.align(value, name)) if rows is None else rows

    def _spread(self, variable: Variable) -> pd.Series:
        self.notes += variable.notes
        return self._series(self._table.to_rows(variable.for_units(self._table.units)))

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
                where = f", where it is given {given}" if given else ""
                raise PanelError(
                    f"{code} is infinite or undefined for {self._table.place(row)}"
                    f"{where} ({bad.sum():,} in all). "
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
