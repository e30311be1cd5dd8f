"""Print Tables 7 to 9 of Pesaran, Smith and Yamagata (2013) from a GVAR file.

The GVAR database (Mohaddes and Raissi 2020) is not bundled. Give a CSV file with one row for each
country and quarter, and the columns country, quarter (as in 1979Q2), short_rate, long_rate,
inflation, eq, ep, gdp and poil. The paper uses 32 countries, without Saudi Arabia.

On the 2019 vintage, which is later than the paper's, the verdicts of Table 7 at 5% are the paper's.
Its CSB values, and the CIPS values with gdp or the detrended poil, do not reproduce.
"""

import argparse
import re
from itertools import combinations
from pathlib import Path

import pandas as pd

import panelur as pu

COLUMNS = ["country", "quarter", "short_rate", "long_rate", "inflation", "eq", "ep", "gdp", "poil"]
KEYS = {"entity": "country", "time": "quarter"}
RATES, EQUITIES = "real_rate ~ 1", "eq ~ 1 + trend"
# Without a trend in the test, the paper detrends the extra variables that may have one.
RATE_EXTRAS = ["detrend(poil)", "long_rate", "detrend(eq)", "detrend(ep)", "detrend(gdp)"]
EQUITY_EXTRAS = ["poil", "long_rate", "inflation", "ep", "gdp"]
LAGS = 4


def read(path: Path) -> pd.DataFrame:
    """Return the paper's sample, with the real interest rate."""
    if not path.is_file():
        raise SystemExit(f"There is no file {path}.")
    data = pd.read_csv(path)
    if missing := [name for name in COLUMNS if name not in data]:
        raise SystemExit(f"{path} lacks the columns {', '.join(missing)}.")
    data = data[data["quarter"].between("1979Q2", "2009Q4") & (data["country"] != "Saudi Arabia")]
    return data.assign(real_rate=data["short_rate"] - data["inflation"])


def panel_of(formula: str, data: pd.DataFrame) -> pu.PanelData:
    """Read a formula. Countries without the series still count in the extra variables' means."""
    series, terms = (side.strip() for side in formula.split("~"))
    used = [series, *(name for name in COLUMNS[2:] if name in re.findall(r"\w+", terms))]
    data = data.dropna(subset=used, how="all")
    return pu.PanelData.from_formula(formula, data, **KEYS)


def cell(results: pu.Results, name: str | None = None) -> str:
    """Format a statistic, with ** for a rejection at 1% and * for one at 5%."""
    row = results.statistics.loc[name] if name else results.statistics.iloc[0]
    return f"{row['statistic']:.3f}" + ("*" * sum(row["pvalue"] <= a for a in (0.01, 0.05))).ljust(
        2
    )


def augmented_table(
    data: pd.DataFrame, formula: str, extras: list[str], factors: int, reps: int | None
) -> pd.DataFrame:
    """Run CIPS and CSB with every set of extra variables that allows for up to ``factors``."""
    rows = []
    for k in range(factors):
        for chosen in combinations(extras, k):
            panel = panel_of(" + ".join([formula, *chosen]), data)
            row = {"factors": k + 1, "extra variables": ", ".join(chosen)}
            for test in (pu.CIPS, pu.CSB):
                results = test(panel, lags=LAGS).fit(reps=reps)
                row[test.__name__] = cell(results)
                row[f"{test.__name__} 5%"] = f"{results.critical_values[0.05]:.3f}"
            rows.append(row)
    return pd.DataFrame(rows)


def components_table(panel: pu.PanelData, factors: int) -> pd.DataFrame:
    """Run the tests that remove 1, 2, ... principal components."""
    name, third = ("PP", pu.PlobergerPhillips) if panel.trend == "ct" else ("tb", pu.MoonPerron)
    rows = []
    for r in range(1, factors + 1):
        panic = pu.PANIC(panel, n_factors=r, lags=LAGS, unit_pvalues="limit", dfcor=False).fit()
        rows.append(
            {"factors": r, "Pe": cell(panic), "Pb": cell(panic, "Pb")}
            | {name: cell(third(panel, n_factors=r).fit()), "PMSB": cell(panic, "PMSB")}
            | {"CPO": cell(pu.CPO(panel, n_factors=r).fit())}
        )
    return pd.DataFrame(rows)


def main(path: Path, factors: int = 4, reps: int | None = None) -> None:
    """Print the three tables."""
    data = read(path)

    def show(title: str, table: pd.DataFrame) -> None:
        print(title, table.to_string(index=False), sep="\n", end="\n\n", flush=True)

    print("** rejects a unit root at 1%, and * at 5%.\n")
    title = "Table 7: real interest rates, with intercepts"
    show(title, augmented_table(data, RATES, RATE_EXTRAS, factors, reps))
    title = "Table 8: real equity prices, with intercepts and trends"
    show(title, augmented_table(data, EQUITIES, EQUITY_EXTRAS, factors, reps))
    show("Table 9A: real interest rates", components_table(panel_of(RATES, data), factors))
    show("Table 9B: real equity prices", components_table(panel_of(EQUITIES, data), factors))
    print("Large values of Pe reject. The paper marks none of them.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("path", type=Path, help="the CSV file")
    parser.add_argument("--factors", type=int, default=4, help="the most factors to allow for")
    parser.add_argument("--reps", type=int, help="draws behind each p-value of Tables 7 and 8")
    main(**vars(parser.parse_args()))
