"""Every public test, for checks that must cover them all."""

import inspect

import panelur as pu
from panelur.core._model import Model

TESTS = [kind for kind in vars(pu).values() if isinstance(kind, type) and issubclass(kind, Model)]


def required_options(test, unit):
    """Return the options without which a test refuses an ordinary panel."""
    options = {"trend": "ct"} if "c" in test._refused_trends else {}
    return options | ({"unit": unit} if "unit" in inspect.signature(test).parameters else {})
