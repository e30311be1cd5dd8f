"""Test purchasing power parity, from the report to the countries that drive it."""

import argparse
from pathlib import Path

import numpy as np

import panelur as pu

RICH = "AUS AUT BEL CAN CHE DEU DNK ESP FIN FRA GBR IRL ITA JPN NLD NOR NZL PRT SWE"


def real_exchange_rates(base: str = "USA") -> pu.PanelData:
    """Return log price levels relative to the base country's, since currencies began to float."""
    pwt = pu.datasets.load_pwt()
    prices = np.log(pwt.pivot(index="year", columns="isocode", values="pl_con")).loc[1973:]
    others = [country for country in [*RICH.split(), "USA"] if country != base]
    rates = prices[others].sub(prices[base], axis=0)
    return pu.PanelData(rates.unstack().rename("real exchange rate"))


def main(reps: int | None = None, figure: Path | None = None) -> None:
    """Print the analysis, and save the report's picture if a path is given."""
    rates = real_exchange_rates()
    report = pu.report(rates, reps=reps)
    print(report, end="\n\n")
    if figure:
        report.plot().savefig(figure, dpi=90)

    print("Every rate shares the dollar's swings, which CIPS removes and IPS does not.")
    print("So does the answer depend on the base country?\n")
    bases = {base: pu.IPS(real_exchange_rates(base)) for base in ("USA", "DEU", "JPN", "GBR")}
    print(pu.compare({b: ips.fit("bootstrap", reps=reps) for b, ips in bases.items()}), end="\n\n")

    print("A rejection says that some rates are stationary. Which ones?\n")
    print(pu.Classify(rates).fit(reps=reps), end="\n\n")
    print("Allowing 5% of the I(0) labels to be false:")
    print(pu.Classify(rates, procedure="fdr").fit(reps=reps).stationary, end="\n\n")
    print(pu.Classify(rates, procedure="covariate").fit())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, help="draws behind each p-value")
    parser.add_argument("--figure", type=Path, help="where to save the report's picture")
    main(**vars(parser.parse_args()))
