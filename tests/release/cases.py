"""The calls whose numbers the first release promised. They use its public names and nothing else.

``numbers.json.gz`` holds what commit d973e32 returned for them. It is never rebuilt from later
code. To rebuild it from that commit, checked out in RELEASE, run::

    PYTHONPATH=RELEASE python tests/release/cases.py
"""

import gzip
import json
import warnings
from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

import panelur as pu
from panelur import montecarlo as mc

STORED = Path(__file__).with_name("numbers.json.gz")
PARITY = Path(__file__).parents[1] / "files" / "parity.csv"

# Each test with the options that are tried beside its defaults.
OPTIONS = {
    "LLC": [{"lags": 2}, {"bandwidth": 4, "kernel": "parzen"}, {"bandwidth": "andrews"}],
    "IPS": [{"lags": rule} for rule in (0, 2, "aic", "hqic", "maic", "t-stat")]
    + [{"dfcor": False, "max_lags": 3}],
    "Fisher": [{"unit_test": "pp"}, {"unit_test": "dfgls"}, {"lags": 1, "dfcor": False}],
    "Simes": [{"lags": 1}],
    "Breitung": [{"lags": 2}, {"lags": "aic"}, {"robust": True}],
    "HarrisTzavalis": [],
    "PesaranCD": [{"on": "levels"}, {"on": "differences"}, {"lags": 1}],
    "CIPS": [{"lags": 0}, {"lags": "bic"}, {"lags": "aic", "max_lags": 2}],
    "CSB": [{"lags": 0}, {"lags": "bic"}],
    "PANIC": [
        {"n_factors": 2, "var_lags": 2},
        {"n_factors": 1, "unit_pvalues": "limit", "dfcor": False},
        {"n_factors": "bic3", "max_factors": 3, "standardize": True, "lags": "bic"},
    ],
    "MoonPerron": [{"n_factors": 1, "subtract_first": True}, {"n_factors": "er"}],
    "CPO": [{"n_factors": 1, "c": 2.0}, {"n_factors": "ic1", "serial": False}],
    "PlobergerPhillips": [{"n_factors": 2, "standardize": True}],
    "PhillipsSul": [{"lags": 1, "unit_pvalues": "limit"}, {"lags": "bic"}],
    "Choi": [{"lags": 1, "unit_pvalues": "limit"}, {"lags": "bic"}],
    "PooledDF": [{"defactor": "moon_perron"}, {"defactor": "bai_ng"}],
    "Westerlund": [{"variant": "paper"}, {"lags": 0}, {"lags": "bic"}],
    "MADF": [{"lags": 2}],
    "OConnell": [{"lags": 2}],
    "ChangSUR": [{"lags": 2}],
    "ChangIV": [{"instrument": "trimmed"}, {"instrument": "sign"}, {"lags": 2, "k": 2.0}],
    "Hadri": [
        {"heteroskedastic": False, "dfcor": False},
        {"bandwidth": 4},
        {"bandwidth": "auto", "kernel": "qs"},
    ],
    "HadriKurozumi": [{"lags": 2}, {"lags": "bic"}],
    "HarrisLeybourneMcCabe": [{"k": 6, "bandwidth": 3, "kernel": "parzen"}],
    "DFGLS": [{"lags": 2}, {"perron_qu": True}],
    "KPSS": [{"lags": 2}, {"boundary": 0.9}],
    "TrendSlope": [{"integrated": False}],
    "CovariateADF": [{"x_lags": 1, "x_leads": 1}, {"kernel": "bartlett", "prewhite": True}],
    "OPOC": [{"select": rule} for rule in ("adjusted_r2", "single", "factor")]
    + [{"cbar": 7.0, "lags": 1, "max_covariates": 2}],
}
ONE_UNIT = {"DFGLS", "KPSS", "TrendSlope", "CovariateADF", "OPOC"}
NEEDS_TREND = {"PlobergerPhillips", "TrendSlope", "Westerlund"}
LARGE = {"LLC", "IPS", "Fisher", "HarrisTzavalis", "Breitung", "CIPS", "CSB", "Hadri"}

FITS = {
    "asymptotic": {"method": "asymptotic"},
    "simulated": {"method": "simulated", "reps": 39},
    "sieve_wild": {"method": "bootstrap", "reps": 39},
    "sieve": {"method": "bootstrap", "reps": 39, "scheme": "sieve", "rng": 1},
    "ar_wild": {"method": "bootstrap", "reps": 39, "scheme": "ar_wild", "rng": 2},
}
METHODS = ("asymptotic", "simulated", "sieve_wild")
WITHOUT_SIMULATION = ("asymptotic", "sieve_wild")
SCALARS = ("n_factors", "n_trends", "r2", "rho2", "cbar", "slope", "std_error")


@cache
def panel(name):
    """Return real exchange rates (7 by 44) in several forms, or 200 short random walks."""
    if name == "large":
        return pu.PanelData(np.random.default_rng(0).standard_normal((25, 200)).cumsum(axis=0))
    long = pd.read_csv(PARITY).assign(q=lambda frame: frame.ls - frame.ld)
    position = long["country"].factorize(sort=True)[0]
    keep = (position < 7) & (long["time"] <= 44)
    if name.startswith("ragged"):
        keep &= long["time"].between(1 + 6 * (position % 3 == 1), 44 - 6 * (position % 3 == 2))
    x = ["lp"] if name.endswith("x") else []
    return pu.PanelData(long[keep], "q", x, entity="country", time="time")


def numbers(prefix, table):
    """Return the numeric columns of a table as lists, each under the prefix and its name."""
    columns = table.select_dtypes(["number", "bool"]).astype(float)
    return {f"{prefix}.{name}": column.tolist() for name, column in columns.items()}


def fitted(name, data, options, fit):
    """Fit a test, and return its figures by name."""
    data = panel(data)
    needed = {"unit": data.units[1]} if name in ONE_UNIT else {}
    result = getattr(pu, name)(data, **needed, **options).fit(**fit)
    figures = {key: row.tolist() for key, row in result.statistics.iterrows()}
    figures["headline"] = [result.statistic, result.pvalue, result.nobs]
    for key in SCALARS:
        if getattr(result, key, None) is not None:
            figures[key] = [getattr(result, key)]
    return figures | numbers("units", result.units.head(7))


def calls_of(name):
    """Yield the label and the call of each case of a test, the refused ones too."""
    usual = {"trend": "ct" if name in NEEDS_TREND else "c"}
    plans = [("balanced", {"trend": trend}, FITS) for trend in ("n", "c", "ct")]
    plans += [
        ("balanced", usual | options, METHODS if i == 0 else WITHOUT_SIMULATION)
        for i, options in enumerate(OPTIONS[name])
    ]
    plans += [
        ("balanced", usual | {"demean": True}, METHODS),
        ("ragged", usual, FITS),
        ("ragged", {"trend": "ct", "demean": True}, METHODS),
        ("x", usual, METHODS),
        ("ragged x", {"trend": "ct"}, METHODS),
    ]
    for data, options, fits in plans:
        settings = ",".join(f"{key}={value}" for key, value in options.items())
        for fit in fits:
            yield f"{data}/{settings}/{fit}", partial(fitted, name, data, options, FITS[fit])
    if name in LARGE:
        fit = {"method": "simulated", "reps": 199}
        yield "large/trend=c/simulated", partial(fitted, name, "large", {}, fit)
    if name == "CIPS":  # enough draws for the short cut of a statistic with averages
        fit = {"method": "simulated", "reps": 4_000}
        yield "large/lags=0/simulated", partial(fitted, name, "large", {"lags": 0}, fit)


def reported(data, trend):
    report = pu.report(panel(data), trend=trend, reps=99)
    table = report.table
    # The first release had no bootstrap of this test.
    table.loc[table["test"] == "HadriKurozumi", "bootstrap_pvalue"] = float("nan")
    return numbers("table", table) | {"order": list(map(str, report.order))}


def classified(procedure, data, trend):
    model = pu.Classify(panel(data), procedure=procedure, trend=trend, alpha=0.2)
    result = model.fit() if procedure == "covariate" else model.fit(reps=99)
    return numbers("units", result.units) | {"counts": result.counts.tolist()}


def compared():
    data = panel("balanced")
    results = [pu.IPS(data).fit(), pu.CIPS(data).fit(reps=99), pu.Hadri(data).fit()]
    return numbers("table", pu.compare(results).table)


def drawn(design):
    sample = design.sample(3).to_wide().to_numpy()
    return {"first": sample[0].tolist(), "last": sample[-1].tolist()}


def studied(tests, design):
    table = mc.Study(tests, design).run(30, level=0.2)
    # The first release had no Z_tbar with lags.
    return numbers("table", table.loc[table["statistic"] != "Z_tbar", "level":"failed"])


def all_calls():
    """Return the calls by subject, and within it by label."""
    calls = {name: dict(calls_of(name)) for name in OPTIONS}
    shapes = [("balanced", "c"), ("ragged", "ct")]
    calls["report"] = {f"{data}/{trend}": partial(reported, data, trend) for data, trend in shapes}
    calls["Classify"] = {
        f"{procedure}/{data}/{trend}": partial(classified, procedure, data, trend)
        for procedure in ("stepdown", "fdr", "covariate")
        for data, trend in shapes
    }
    calls["compare"] = {"three tests": compared}
    rich = {"n_factors": 2, "ar": (0.1, 0.4), "factor_ar": 0.3, "scale": (0.5, 2), "burn_in": 5}
    rich |= {"root": (0.8, 0.9), "unit_root_share": 0.4, "late_share": 0.4, "break_ratio": 2}
    designs = {
        "factor": mc.FactorDesign(5, 40, root=0.9),
        "factor with all options": mc.FactorDesign(5, 40, trend="ct", **rich),
        "PSY": mc.PSYDesign(5, 40, root=0.9, ar=(0.2, 0.4)),
        "Chang": mc.ChangDesign(5, 40, root=0.9),
        "Westerlund": mc.WesterlundDesign(5, 40, root=0.9, trend="ct"),
        "KYH": mc.KYHDesign(5, 40, root=0.9),
    }
    calls["Design"] = {label: partial(drawn, design) for label, design in designs.items()}
    tests = [
        pu.IPS,
        pu.Hadri,
        pu.PesaranCD,
        mc.Spec(pu.IPS, "bootstrap"),
        mc.Spec(pu.Fisher, "bootstrap", reps=19, lags=0),
        mc.Spec(pu.CIPS, reps=99, lags=1),
    ]
    calls["Study"] = {
        label: partial(studied, tests, designs[label])
        for label in ("factor with all options", "PSY")
    }
    return calls


def store():
    """Run every call, and keep the figures of those that were not refused, to ten digits."""
    warnings.simplefilter("ignore", pu.PanelWarning)
    stored = {}
    for subject, calls in all_calls().items():
        for label, call in calls.items():
            try:
                stored.setdefault(subject, {})[label] = call()
            except pu.PanelError as error:
                print(f"Refused: {subject} {label}: {error}")
    rounded = json.loads(json.dumps(stored), parse_float=lambda text: float(f"{float(text):.10g}"))
    STORED.write_bytes(gzip.compress(json.dumps(rounded).encode(), mtime=0))


if __name__ == "__main__":
    store()
