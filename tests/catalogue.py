"""Every public test, for checks that must cover them all."""

import inspect

import panelur as pu
from panelur.core._model import Model, description_of

TESTS = [kind for kind in vars(pu).values() if isinstance(kind, type) and issubclass(kind, Model)]


def required_options(test, unit):
    """Return the options without which a test refuses an ordinary panel."""
    options = {"trend": "ct"} if "c" in description_of(test).refuses else {}
    return options | ({"unit": unit} if "unit" in inspect.signature(test).parameters else {})
