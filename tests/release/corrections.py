"""The figures of the first release that were wrong, and so have changed. The changelog has each."""

from fnmatch import fnmatchcase
from typing import NamedTuple


class Correction(NamedTuple):
    """Figures that no longer hold. The first three fields are patterns, as for file names."""

    subject: str  # a test, or "report", "Classify", "compare", "Design" or "Study"
    case: str  # such as "ragged/*demean=True/simulated"
    figure: str  # a statistic's name, "headline", "units.pvalue", ...
    reason: str  # what was wrong, and the test that holds the right value

    def covers(self, subject, case, figure):
        names, patterns = (subject, case, figure), (self.subject, self.case, self.figure)
        return all(map(fnmatchcase, names, patterns))


CORRECTIONS: list[Correction] = [
    Correction(
        subject,
        "ragged/*demean=True*",
        "*",
        "The mean of differences kept a shift from every entry and exit, which made stationary "
        "units look integrated: tests/stationarity/test_demeaning.py.",
    )
    for subject in ("Hadri", "KPSS")
]
CORRECTIONS += [
    Correction(
        subject,
        "balanced/*/sieve",
        "*",
        "Without a sieve the bootstrap rejected 0% or 35% of true nulls under serial correlation: "
        "tests/independent/test_bootstrap_repairs.py.",
    )
    for subject in ("HarrisTzavalis", "Breitung")
]
