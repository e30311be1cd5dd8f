"""Significance stars."""

from panelur.core._summary import format_number

STARS_KEY = "*, ** and *** mark rejection at 10%, 5% and 1%."


def stars(pvalue: float) -> str:
    """Return one star for each of the 10%, 5% and 1% levels that the p-value reaches."""
    return "*" * sum(pvalue <= level for level in (0.10, 0.05, 0.01))


def starred(value: float, pvalue: float) -> str:
    """Format a statistic with its stars."""
    return format_number(value) + stars(pvalue)
