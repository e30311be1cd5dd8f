"""Rejection rates of the tests with breaks, for docs/size.md; and the LM test's moments.

python docs/scripts/breaks.py [table ...] [--reps N]
python docs/scripts/breaks.py moments    # rebuilds panelur/breaks/lm-moments.csv
python docs/scripts/breaks.py picture    # rebuilds docs/img/breaks.png
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from rates import headline_rates, print_tables

import panelur as pu
from panelur import montecarlo as mc
from panelur.breaks._lm_moments import build_table

ROOT = Path(__file__).parents[2]

UNIT_ROOT_TESTS = {
    "PanelLM": pu.PanelLM,
    "PanelLM, trend": partial(pu.PanelLM, model="trend"),
    "KT": pu.KaraviasTzavalis,
    "KT, ct": partial(pu.KaraviasTzavalis, trend="ct"),
    "LS": partial(pu.LeeStrazicich, unit=0),
    "LS, trend": partial(pu.LeeStrazicich, unit=0, model="trend"),
}
STATIONARITY_TESTS = {
    "PanelKPSS": pu.PanelKPSS,
    "PanelKPSS, ct": partial(pu.PanelKPSS, trend="ct"),
    "FourierKPSS": pu.FourierKPSS,
}


def design(
    level: float = 0, slope: float = 0, factor: bool = False, ar: float = 0, **options: object
) -> mc.FactorDesign:
    """Return 20 units of 50 periods, whose shifts follow period 20 and differ by half."""
    return mc.FactorDesign(
        20,
        50,
        n_factors=int(factor),
        loadings=(1, 3),
        ar=ar,
        factor_ar=ar,
        level_shift=(0.5 * level, 1.5 * level),
        slope_shift=(0.5 * slope, 1.5 * slope),
        **{"shift_date": 0.4} | options,
    )


def unit_root_size(reps: int = 1500) -> pd.DataFrame:
    """Return the size of the unit root tests' default p-values."""
    designs = {
        "No break": design(),
        "Level shift 2": design(level=2),
        "Level shift 10": design(level=10),
        "Slope shift 0.3": design(slope=0.3),
        "Slope shift 1.5": design(slope=1.5),
        "Factor": design(factor=True),
        "AR(0.3)": design(ar=0.3),
        "AR(-0.3)": design(ar=-0.3),
        "Quarterly seasons, level shift 10": design(level=10, seasons=4, terms="seasons()"),
    }
    return headline_rates(UNIT_ROOT_TESTS, designs, reps)


def power(reps: int = 1000) -> pd.DataFrame:
    """Return the power of the unit root tests against the root 0.8."""
    designs = {
        "Level shift 5": design(level=5, root=0.8),
        "Level shift 5, AR(0.3)": design(level=5, ar=0.3, root=0.8),
        "Slope shift 0.5": design(slope=0.5, root=0.8),
    }
    others = {
        "PanelLM, lags=1": partial(pu.PanelLM, lags=1),
        "IPS": mc.Spec(pu.IPS, "bootstrap"),
    }
    return headline_rates(UNIT_ROOT_TESTS | others, designs, reps)


def stationarity(reps: int = 1500) -> pd.DataFrame:
    """Return the size of the stationarity tests' default p-values, and their power."""
    designs = {
        "White noise": design(root=0),
        "Level shift 2": design(level=2, root=0),
        "Level shift 10": design(level=10, root=0),
        "Level shift 5, own dates": design(level=5, root=0, shift_date=(0.25, 0.75)),
        "Factor": design(factor=True, root=0),
        "Root 0.3": design(root=0.3),
        "Roots 0 to 0.7": design(root=(0, 0.7)),
        "Root 0.7, level shift 2": design(level=2, root=0.7),
        "Random walks (power)": design(),
    }
    return headline_rates(STATIONARITY_TESTS, designs, reps)


def published(reps: int = 500) -> pd.DataFrame:
    """Return the size of the asymptotic p-values."""

    def rates(tests: dict[str, Callable], root: float) -> pd.DataFrame:
        specs = {name: mc.Spec(test, "asymptotic") for name, test in tests.items()}
        designs = {
            "No break": design(root=root),
            "Level shift 10": design(level=10, root=root),
            "Factor": design(factor=True, root=root),
        }
        return headline_rates(specs, designs, reps)

    return rates(UNIT_ROOT_TESTS, 1).join(rates(STATIONARITY_TESTS, 0))


def picture() -> None:
    """Draw the example of the manual."""
    pwt = pu.datasets.load_pwt()
    rich = pwt[pwt["isocode"].isin("AUS CAN CHE ESP FRA GBR ITA JPN USA".split())]
    gdp = pu.PanelData.from_formula(
        "log(rgdpna / pop) ~ trend", rich, entity="isocode", time="year"
    )
    figure = pu.PanelKPSS(gdp, n_breaks=2).fit("asymptotic").plot("breaks")
    figure.savefig(ROOT / "docs" / "img" / "breaks.png", dpi=100)


if __name__ == "__main__":
    if sys.argv[1:] == ["moments"]:
        build_table().to_csv(ROOT / "panelur" / "breaks" / "lm-moments.csv", index=False)
    elif sys.argv[1:] == ["picture"]:
        picture()
    else:
        print_tables(__doc__, [unit_root_size, power, stationarity, published])
