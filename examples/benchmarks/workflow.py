"""The time of a default report and of a classification, each in a fresh process."""

from timing import Row, duration, in_fresh_process, price_levels, walks

import panelur as pu


def small_report() -> str:
    """Return the summary of a report on 20 units by 100 periods."""
    return str(pu.report(walks(20, 100, factor=2.0)))


def classify(procedure: str) -> str:
    """Run a procedure of Classify on the bundled price levels."""
    return str(pu.Classify(price_levels(), procedure=procedure).fit())


def run() -> list[Row]:
    """Time each with its summary, on one core and with empty caches."""
    seconds, _ = in_fresh_process(small_report)
    rows = [Row("`report`, 20 by 100", duration(seconds), "5 s", seconds <= 5)]
    for procedure, most in (("stepdown", 10), ("covariate", 60)):
        seconds, _ = in_fresh_process(classify, procedure)
        work = f"`Classify`, {procedure}, 182 countries"
        rows.append(Row(work, duration(seconds), f"{most} s", seconds <= most))
    return rows
