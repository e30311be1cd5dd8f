"""Statistics as tables print them: their decimals and significance stars."""

from typing import Any

from panelur._options import check_integer
from panelur.core._summary import format_number
from panelur.exceptions import PanelError

STARS_KEY = "*, ** and *** mark rejection at 10%, 5% and 1%."
_MOST_DECIMALS = 15  # a float has no more


def stars(pvalue: float) -> str:
    """Return one star for each of the 10%, 5% and 1% levels that the p-value reaches."""
    return "*" * sum(pvalue <= level for level in (0.10, 0.05, 0.01))


def starred(value: float, pvalue: float, digits: int = 3) -> str:
    """Format a statistic with its stars."""
    return format_number(value, digits) + stars(pvalue)


def check_precision(precision: Any) -> int:
    """Check the number of decimals that a user asked for."""
    if (digits := check_integer("precision", precision)) > _MOST_DECIMALS:
        raise PanelError(f"precision counts decimals, so it is at most {_MOST_DECIMALS}.")
    return digits
