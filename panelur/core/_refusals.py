"""Refusing the data and the methods that a test's description rules out."""

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from panelur._options import check_choice
from panelur.core._description import METHODS, Description, Method, Shape, tests_that
from panelur.data._grid import Grid
from panelur.data._terms import further_terms
from panelur.exceptions import PanelError, _listing
from panelur.numerics._spans import Spans


def refuse_settings(name: str, description: Description, data: Grid) -> None:
    """Refuse deterministic terms, demeaning and extra variables that the test does not take."""
    if data.trend in description.refuses:
        raise PanelError(
            f"{name} does not take trend={data.trend!r}, only {_listing(description.trends)}: "
            f"{description.refuses[data.trend]}"
        )
    if data.demean and "demean" in description.refuses:
        raise PanelError(
            f"{name} does not take demean=True (TimeEffects in a formula): "
            f"{description.refuses['demean']} Pass demean=False."
        )
    if data.terms.seasons and "seasons" in description.refuses:
        raise PanelError(
            f"{name} does not take seasons(): {description.refuses['seasons']} Use "
            f"{tests_that(lambda d: 'seasons' not in d.refuses, True)}, or any panel test."
        )
    if not (description.fits_terms or replace(data.terms, seasons=0).is_plain):
        terms = further_terms(replace(data.terms, seasons=0), data.periods)
        raise PanelError(
            f"{name} does not take level_shift, slope_shift or fourier terms (here: "
            f"{', '.join(terms)}). Leave them out, or use {tests_that(lambda d: d.fits_terms)}."
        )
    if data.x_names and not description.extra_variables:
        raise PanelError(
            f"{name} has no use for the extra variables x ({_listing(data.x_names)}). Leave them "
            f"out, or use {tests_that(lambda d: d.extra_variables, None)}."
        )


def refuse_shape(name: str, description: Description, data: Grid) -> None:
    """Refuse a panel that is less complete than the test needs."""
    if data.spans.has_holes:
        refuse_holes(name, description, data.units[data.holed])
    if description.shape is Shape.BALANCED and not data.is_balanced:
        lengths = data.spans.lengths
        raise PanelError(
            f"{name} needs a balanced panel, and the units here have {lengths.min()} to "
            f"{lengths.max()} of {data.n_periods} periods. Use PanelData.balance() for the largest "
            "complete block, or a test that takes unbalanced panels: "
            f"{tests_that(lambda d: d.shape >= Shape.RAGGED)}."
        )


def refuse_holes(
    name: str, description: Description, holed: Sequence[Hashable], of_one_unit: bool = False
) -> None:
    """Refuse units with holes, unless the test takes them."""
    if len(holed) and description.shape < Shape.HOLED:
        block = "balance()" if description.shape is Shape.BALANCED else "gaps='longest'"
        raise PanelError(
            f"{name} does not take holes, and there are some in {_listing(holed)}. Use "
            f"{tests_that(lambda d: d.shape is Shape.HOLED, of_one_unit)}, which keep every "
            f"observation; or {block}, which drops some."
        )


def refuse_short_extras(data: Grid) -> None:
    """Refuse an extra variable whose average does not reach over the tested periods."""
    if not data.extras:
        return
    needed = data.spans.mask(1)[:, 1:].any(axis=0)
    for extra in data.extras:
        if data.spans.has_holes:  # its average bridges holes too
            covered = Spans.of(np.isfinite(extra.values)).filled().mask(1)[:, 1:].any(axis=0)
        else:
            covered = np.isfinite(np.diff(extra.values)).any(axis=0)
        absent = needed & ~covered
        if absent.any():
            raise PanelError(
                f"The extra variable {extra.name!r} has no first difference for any unit in "
                f"{_listing(data.periods[1:][absent])}, where the series is observed. Keep only "
                "periods that it covers (compute any lag or difference first), or leave it out."
            )


def check_method(name: str, description: Description, method: Method | None) -> Method | None:
    """Return the method if the test has it; None stands for its default."""
    method = check_choice("method", method, (*METHODS, None))
    if method is not None and method in description.refuses:
        others = " or ".join(f"fit({other!r})" for other in description.methods)
        raise PanelError(
            f"{name} has no {method!r} method: {description.refuses[method]} Use {others}."
        )
    return method
