"""The bootstrap of a test that makes no allowance for serial correlation."""

import numpy as np

from panelur._note import Note
from panelur.core._case import Verdict
from panelur.core._lag_option import search_end
from panelur.core._panel_case import PanelCase
from panelur.inference._kernel import Sampler
from panelur.inference._schemes import Scheme

_FITS_A_LAG = 5  # periods
_FITS_IT_WELL = 10


class LaglessCase(PanelCase):
    """Without lags serial correlation shifts the statistic, so the draws must have it too."""

    @property
    def is_lagless(self) -> bool:
        return not self.rule.orders.any()

    def resampler(self, scheme: Scheme) -> Sampler:
        if not self.is_lagless or self.data.n_periods < _FITS_A_LAG:
            return self.sieve(scheme)
        return self.sieve(scheme, orders=np.maximum(search_end(self.data), 1), pooled=True)

    def notes(self, verdict: Verdict) -> list[Note]:
        notes = super().notes(verdict)
        sieved = self.is_lagless and verdict.scheme in ("sieve_wild", "sieve")
        if sieved and self.data.n_periods >= _FITS_IT_WELL:
            return [note for note in notes if note.code != "serial_correlation"]
        return notes
