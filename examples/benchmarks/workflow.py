"""The time of a default report and of a classification, each in a fresh process."""

from timing import Row, duration, in_fresh_process, walks

import panelur as pu


def small_report() -> str:
    """Return the summary of a report on 20 units by 100 periods."""
    return str(pu.report(walks(20, 100, factor=2.0)))


def on_all_countries(job: str) -> str:
    """Run the report, or a procedure of Classify, on the bundled price levels."""
    pwt = pu.datasets.load_pwt()
    panel = pu.PanelData.from_formula("log(pl_con)", pwt, entity="isocode", time="year")
    return str(pu.report(panel) if job == "report" else pu.Classify(panel, procedure=job).fit())


def run() -> list[Row]:
    """Time each with its summary, on one core and with empty caches."""
    seconds, _ = in_fresh_process(small_report)
    rows = [Row("`report`, 20 by 100", duration(seconds), "5 s", seconds <= 5)]
    for job, target in (("report", 30), ("stepdown", 10), ("covariate", 60)):
        seconds, _ = in_fresh_process(on_all_countries, job)
        name = "`report`" if job == "report" else f"`Classify`, {job}"
        rows.append(
            Row(f"{name}, 182 countries", duration(seconds), f"{target} s", seconds <= target)
        )
    return rows
