"""The public names are a promise: none may go, and no signature may change under its callers.

After adding a name or an option, record it with ``python -m tests.test_public_api``.
"""

import inspect
import pkgutil
import subprocess
import sys
from enum import Enum
from pathlib import Path

import panelur as pu

PINNED = Path(__file__).with_name("public_api.txt")


def is_own(kind, member):
    return not member.startswith("_") and not (issubclass(kind, str) and hasattr(str, member))


def public_objects():
    """Yield each public name with its object, the members of classes included."""
    for module in (pu, pu.datasets, pu.montecarlo):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            yield path, value
            if inspect.isclass(value) and not issubclass(value, Exception):
                members = (member for member in dir(value) if is_own(value, member))
                yield from ((f"{path}.{member}", getattr(value, member)) for member in members)


def describe(path, value):
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception | Enum)):
        return path
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(value).parameters.values()
        if parameter.name != "self"
    ]
    if any(parameter.name.startswith("_") for parameter in parameters):
        return path  # a class of results, which users receive and never build
    return f"{path}{inspect.Signature(parameters)}"


def interface():
    return sorted(describe(path, value) for path, value in public_objects())


def test_the_interface_is_the_pinned_one():
    assert interface() == PINNED.read_text().splitlines()


def test_everything_public_is_documented():
    for path, value in public_objects():
        if not (callable(value) or isinstance(value, property)):
            continue
        text = inspect.getdoc(value)
        assert text, path
        assert "\n$" not in text, path
        if "(" in describe(path, value) and "See :meth:" not in text:
            for name in inspect.signature(value).parameters.keys() - {"self"}:
                assert name in text, f"{path} does not describe {name}"


def test_every_module_below_the_packages_is_private():
    modules = pkgutil.walk_packages(pu.__path__, "panelur.")
    public = [m.name for m in modules if not m.ispkg and "._" not in m.name]
    assert public == ["panelur.exceptions"]


def test_importing_loads_nothing_heavy():
    code = "import sys, panelur; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True, cwd=PINNED.parents[1])
    assert not {"matplotlib", "statsmodels", "scipy.stats", "dask"} & set(loaded.split())


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n")
