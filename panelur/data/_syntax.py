"""What can be read off the text of a formula's expression, before anything is computed."""

import ast
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Number
from types import CodeType, ModuleType
from typing import Any, Self

import numpy as np
import pandas as pd

from panelur.data._functions import PanelFunction
from panelur.exceptions import PanelError

HOOK = "__hook"  # called as hook(text, strict, function, *args) for each call, division and power
_OPERATORS = {
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
}
OPERATORS = {f"__{kind.__name__}": function for kind, function in _OPERATORS.items()}
# These only spare an expression the run unit by unit. Whatever they leave out gets that run.
_ARITHMETIC = (ast.Constant, ast.BinOp, ast.UnaryOp, ast.Compare)
_CELLWISE_METHODS = ("where", "mask", "clip", "abs")
_DATA = (pd.Series, np.ndarray, Number, str)
_STATA_OPERATOR = re.compile(r"(?<![\w.])([DLFSdlfs])(\d*)\.([^\W\d]\w*)\b(?!\()")


@dataclass(frozen=True)
class Name:
    """A name that an expression looks up. The function exp is not the column named exp."""

    text: str
    called: bool

    @property
    def alias(self) -> str:
        """What the compiled expression calls it."""
        return f"__call_{self.text}" if self.called else self.text


@dataclass(frozen=True, eq=False)
class Expression:
    """One Python expression of a formula, with the names that it leaves free."""

    code: str
    tree: ast.Expression
    names: tuple[Name, ...]

    @classmethod
    def parse(cls, code: str) -> Self:
        tree = _parse(code)
        nodes = list(ast.walk(tree))
        used = [node for node in nodes if isinstance(node, ast.Name)]
        called = {node.func for node in nodes if isinstance(node, ast.Call)}
        bound = {node.arg for node in nodes if isinstance(node, ast.arg)}
        bound |= {node.id for node in used if isinstance(node.ctx, ast.Store)}
        names = [Name(node.id, node in called) for node in used if node.id not in bound]
        return cls(code, tree, tuple(dict.fromkeys(names)))

    @property
    def variables(self) -> list[str]:
        """The names that may be columns: those not called, and those quoted with ``Q``."""
        quoted = [
            node.args[0].value
            for node in ast.walk(self.tree)
            if isinstance(node, ast.Call) and ast.unparse(node.func) == "Q" and node.args
            if isinstance(node.args[0], ast.Constant) and isinstance(node.args[0].value, str)
        ]
        return [*(name.text for name in self.names if not name.called), *quoted]

    def compiled(self) -> CodeType:
        """Compile it for a namespace of the names' aliases, ``OPERATORS`` and ``HOOK``."""
        hooked = _Hooks(self.names).visit(_parse(self.code))
        return compile(ast.fix_missing_locations(hooked), "<formula>", "eval")

    def is_cellwise(self, namespace: Mapping[str, Any]) -> bool:
        """Tell whether it has only arithmetic, ufuncs, ``where`` and the like, and our functions.

        Such an expression cannot carry a value from one row to another, except as ours do.
        """
        return _is_cellwise(self.tree.body, namespace)


def identity(z: Any) -> Any:
    """``I(z)``, which shields arithmetic on the right side."""
    return z


def other_spelling(code: str) -> str:
    """Give our spelling of what Stata and R write otherwise, or else ``""``."""
    if match := _STATA_OPERATOR.search(code):
        letter, count, name = match[1].upper(), int(match[2] or 1), match[3]
        periods = "" if count == 1 else f", {count}"
        if letter == "F":
            return f"There are no leads such as {match[0]}: write lag() of the other variables."
        if letter == "D":
            return f"For {match[0]} write {'diff(' * count}{name}{')' * count}."
        return f"For {match[0]} write {'lag' if letter == 'L' else 'diff'}({name}{periods})."
    if re.search(r"(?<![\w.])[DLdl]\(", code):
        return "Write a difference as diff(z), and each lag as lag(z) or lag(z, 2)."
    if re.search(r"\bln\(", code):
        return "For ln() write log(), the natural logarithm."
    if "^" in code:
        power = re.sub(r"\s*\^\s*", "**", code)
        return f"Write a power as **, not ^: {power if power.startswith('I(') else f'I({power})'}."
    if re.match(r"i\.[^\W\d]", code):
        return "For period effects write TimeEffects, and for seasonal dummies seasons()."
    return ""


def _parse(code: str) -> ast.Expression:
    try:
        return ast.parse(f"({code}\n)", mode="eval")
    except (SyntaxError, ValueError) as error:
        raise PanelError(
            f"{code!r} in the formula is not a valid expression. Check its brackets, and write "
            "a name with spaces or signs as Q('name')."
        ) from error


def _is_cellwise(node: ast.expr, namespace: Mapping[str, Any]) -> bool:
    if isinstance(node, ast.Name):
        return isinstance(namespace.get(node.id), _DATA)
    if isinstance(node, ast.Call):
        parts = [*node.args, *(keyword.value for keyword in node.keywords)]
        function = _look_up(node.func, namespace, called=True)
        if function is None and isinstance(node.func, ast.Attribute):
            known = node.func.attr in _CELLWISE_METHODS
            parts.append(node.func.value)
        else:
            known = (
                isinstance(function, PanelFunction)
                or (isinstance(function, np.ufunc) and function.signature is None)
                or (function is np.where and len(node.args) == 3)
                or function is identity
            )
    else:
        parts = [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
        product = isinstance(node, ast.BinOp) and isinstance(node.op, ast.MatMult)
        known = isinstance(node, _ARITHMETIC) and not product
    return known and all(_is_cellwise(part, namespace) for part in parts)


def _look_up(node: ast.expr, namespace: Mapping[str, Any], called: bool = False) -> Any:
    """Return what ``log`` or ``np.log`` names; None for anything that has to be computed."""
    if isinstance(node, ast.Name):
        return namespace.get(Name(node.id, called).alias)
    if isinstance(node, ast.Attribute):
        module = _look_up(node.value, namespace)
        return getattr(module, node.attr, None) if isinstance(module, ModuleType) else None
    return None


class _Hooks(ast.NodeTransformer):
    """Route each call, division and power through the hook."""

    def __init__(self, names: tuple[Name, ...]) -> None:
        self._names = names

    def visit_Call(self, node: ast.Call) -> ast.AST:
        code = ast.unparse(node)
        self.generic_visit(node)
        if isinstance(node.func, ast.Name) and (name := Name(node.func.id, True)) in self._names:
            node.func.id = name.alias
        return self._wrap(code, False, [node.func, *node.args], node.keywords)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        code = ast.unparse(node)
        self.generic_visit(node)
        if type(node.op) not in _OPERATORS:
            return node
        function = ast.Name(f"__{type(node.op).__name__}", ast.Load())
        return self._wrap(code, True, [function, node.left, node.right], [])

    @staticmethod
    def _wrap(
        code: str, strict: bool, args: list[ast.expr], keywords: list[ast.keyword]
    ) -> ast.AST:
        hook = ast.Name(HOOK, ast.Load())
        return ast.Call(hook, [ast.Constant(code), ast.Constant(strict), *args], keywords)
