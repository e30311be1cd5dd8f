"""A default CIPS on long panels, each in a fresh process, so that no unit law is cached."""

from timing import Row, duration, in_fresh_process, walks

import panelur as pu


def default_cips(n_periods: int) -> float:
    """Return the p-value of 10 series."""
    return pu.CIPS(walks(10, n_periods, factor=1)).fit().pvalue


def run() -> list[Row]:
    """Compare 5,000 periods with 500."""
    short, long = (in_fresh_process(default_cips, n_periods)[0] for n_periods in (500, 5000))
    measured = f"{duration(long)}, {long / short:.1f} times 10 by 500"
    return [Row("Default CIPS, 10 by 5,000", measured, "3 times", long <= 3 * short)]
