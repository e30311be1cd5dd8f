"""Test whether output per head converges, among rich countries and in the world.

Countries converge, in the time series sense, if the gap between each one's log output per head
and the group's mean is stationary. TimeEffects in a formula takes that mean out.
"""

import argparse

import panelur as pu

WESTERN_EUROPE = "AUT BEL CHE DEU DNK ESP FIN FRA GBR IRL ITA NLD NOR PRT SWE"
GAP = "log(rgdpna / pop) ~ 1 + TimeEffects"
KEYS = {"entity": "isocode", "time": "year"}


def main(reps: int | None = None) -> None:
    """Print the analysis."""
    pwt = pu.datasets.load_pwt()
    europe = pwt[pwt["isocode"].isin(WESTERN_EUROPE.split())]

    print("First, is output per head itself stationary around a trend?\n")
    print(pu.report(europe, "log(rgdpna / pop)", trend="ct", reps=reps, **KEYS), end="\n\n")

    print("Then the gaps to the mean. Stationary gaps mean convergence.\n")
    samples = {
        "Europe": europe,
        "Europe, from 1975": europe[europe["year"] >= 1975],
        "World": pwt,
    }
    tests = {name: pu.IPS.from_formula(GAP, data, **KEYS) for name, data in samples.items()}
    results = {name: test.fit("bootstrap", reps=reps) for name, test in tests.items()}
    print(pu.compare(results), end="\n\n")

    print("Which European countries keep a stable distance from the mean?\n")
    print(pu.Classify.from_formula(GAP, europe, procedure="fdr", **KEYS).fit(reps=reps))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, help="draws behind each p-value")
    main(**vars(parser.parse_args()))
