"""Rules about the source that no linter checks."""

import ast
import graphlib
from pathlib import Path

import panelur as pu

ROOT = Path(pu.__file__).parent
MODULES = {
    ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__"): (
        ast.parse(path.read_text("utf-8"))
    )
    for path in ROOT.rglob("*.py")
}


def imported(tree):
    """Yield the package's modules that one imports: anywhere in it, and for type checking too."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module


def test_no_modules_import_each_other_in_a_circle():
    graph = {name: set(imported(tree)) & MODULES.keys() for name, tree in MODULES.items()}
    assert "panelur.core._case" in graph["panelur.core._results"]
    graphlib.TopologicalSorter(graph).prepare()  # raises, with the circle


def foreign_private_names(tree):
    """Yield the private attributes that a module reads although none of its classes has them."""
    classes = [node for node in ast.walk(tree) if isinstance(node, ast.ClassDef)]
    members = [member for kind in classes for member in kind.body]
    own = {member.name for member in members if isinstance(member, ast.FunctionDef)}
    own |= {member.target.id for member in members if isinstance(member, ast.AnnAssign)}
    for node in ast.walk(tree):
        private = isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[-1] != "_"
        owners = ("self", "cls", "super()", "sys")
        if private and node.attr not in own and ast.unparse(node.value) not in owners:
            yield ast.unparse(node)


def test_no_module_reads_the_private_fields_of_another():
    assert list(foreign_private_names(ast.parse("results._model.data"))) == ["results._model"]
    found = {name: list(foreign_private_names(tree)) for name, tree in MODULES.items()}
    assert {name: reads for name, reads in found.items() if reads} == {}
