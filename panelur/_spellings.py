"""What users of statsmodels, arch and Stata will type, and where that is in panelur."""

import difflib
from collections.abc import Collection, Iterable
from functools import partial
from typing import Any

import pandas as pd

_TRENDS = "trend='c' (intercepts), 'ct' (and trends) or 'n' (neither)"
_OF_FIT = ("method", "reps", "scheme", "rng", "n_jobs", "progress")
_OF_TEST = ("trend", "demean", "lags", "max_lags", "unusable")
_OF_DATA = ("entity", "time", "y", "x", "gaps")

# Their keyword, our option, and how to write it if the name does not say.
_KEYWORDS = {
    "seed": ("rng", ""),
    "random_state": ("rng", ""),
    "regression": ("trend", _TRENDS),
    "exo": ("trend", _TRENDS),
    "noconstant": ("trend", "trend='n'"),
    "autolag": ("lags", "lags='aic', 'bic' or 't-stat'"),
    "nlags": ("lags", ""),
    "maxlag": ("max_lags", ""),
    "maxlags": ("max_lags", ""),
    "pmax": ("max_lags", ""),
    "n_boot": ("reps", ""),
    "nboot": ("reps", ""),
    "index": ("entity", "entity= and time="),
    "id": ("entity", ""),
    "exog": ("x", ""),
}
_ATTRIBUTES = {
    "stat": "statistic",
    "tvalue": "statistic",
    "test_statistic": "statistic",
    "tvalues": 'statistics["statistic"], or units["statistic"] for each unit',
    "pval": "pvalue",
    "p_value": "pvalue",
    "pvalues": 'pvalue; statistics["pvalue"] has every statistic\'s, units["pvalue"] each unit\'s',
    "crit": "critical_values",
    "critvalues": "critical_values",
    "usedlag": "lags",
    "model": "settings for the options, and test for the test's name",
}
_TESTS = {
    "cadf": "Pesaran's CADF test is CIPS, whose units table has each unit's CADF statistic. "
    "Hansen's is CovariateADF.",
    "pescadf": "Use CIPS.",
    "xtcips": "Use CIPS.",
    "adf": "Use Fisher or IPS for a panel, with each unit's ADF test in its units table, or DFGLS.",
    "adfuller": "Use Fisher or IPS for a panel, or DFGLS for one series.",
    "phillipsperron": "Use Fisher with unit_test='pp'.",
    "maddalawu": "Use Fisher.",
    "levinlinchu": "Use LLC.",
    "impesaranshin": "Use IPS.",
    "ht": "Use HarrisTzavalis.",
    "cd": "Use PesaranCD.",
    "xtcd": "Use PesaranCD.",
    "xtunitroot": "Use report, or one of LLC, HarrisTzavalis, Breitung, IPS, Fisher and Hadri.",
    "purtest": "Use report, or one of LLC, IPS, Fisher and Hadri.",
}


def keyword_hint(name: str, valid: Collection[str]) -> str:
    """Say where an option belongs, or how we spell it; empty if that is not known."""
    ours, written = _KEYWORDS.get(name, (name, ""))
    written = written or f"{ours}="
    if ours in valid:
        return f"Write {written} instead."
    is_test, is_fit = "unusable" in valid, "scheme" in valid
    if ours in _OF_DATA and (is_test or is_fit):
        return f"Give it to PanelData(data, ..., {ours}=...) and pass that panel."
    if ours in _OF_FIT and is_test:
        return f"Give it to fit, as in fit({ours}=...)."
    if ours in _OF_TEST and is_fit:
        return f"Give it to the test, before fit: {written}."
    return ""


def missing_attribute(owner: object, name: str) -> AttributeError:
    """Return the error for an attribute that a result lacks, with the one that was meant."""
    kind = type(owner)
    meant = _ATTRIBUTES.get(name) or _nearest(name, dir(kind))
    hint = f" Use {meant}." if meant else ""
    return AttributeError(f"{kind.__name__} has no attribute {name!r}.{hint}")


def missing_name(name: str, public: Iterable[str]) -> AttributeError:
    """Return the error for a name that the package lacks, with the one that was meant."""
    hint = _TESTS.get(name.lower().replace("_", ""), "")
    if not hint and (meant := _nearest(name, public)):
        hint = f"Did you mean {meant}?"
    return AttributeError(f"module 'panelur' has no attribute {name!r}. {hint}".strip())


def point_to_levels(critical_values: pd.Series) -> pd.Series:
    """Make a key such as "5%" say which number to write.

    The lookup is replaced on this one index, since a subclass would no longer equal a plain Series.
    """
    index = critical_values.index
    index.get_loc = partial(_level, index.copy())
    return critical_values


def _level(levels: pd.Index, key: Any) -> Any:
    if isinstance(key, str):
        raise KeyError(
            f"{key!r} is text, and the levels are the numbers 0.01, 0.05 and 0.10: write "
            "critical_values[0.05]."
        )
    return levels.get_loc(key)


def _nearest(name: str, names: Iterable[str]) -> str:
    if name.startswith("_"):
        return ""
    by_text = {each.lower(): each for each in names if not each.startswith("_")}
    near = difflib.get_close_matches(name.lower(), by_text, n=1, cutoff=0.75)
    return by_text[near[0]] if near else ""
