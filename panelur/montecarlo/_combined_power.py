"""The limiting power of combined DF-GLS p-values, by convolving the law of one unit."""

import functools

import numpy as np
from scipy import fft, special

from panelur.inference._dfgls_law import DFGLSLaw
from panelur.numerics._types import Floats, Trend

# DF-GLS values that span the normal scores of its p-value, and the cell of the convolutions.
_T_GRID = {"c": np.linspace(-12, 5, 86), "ct": np.linspace(-12, 1.6, 69)}
_TOP_SCORE = 6.0
_CELL = 0.02


class ScoreLaw:
    """The limit law of the normal score of one unit's DF-GLS p-value."""

    def __init__(self, trend: Trend, c: float) -> None:
        from scipy.interpolate import PchipInterpolator

        null, local = _scores(trend, 0.0), _scores(trend, c)
        self._range = null[0], null[-1]
        self._scores = PchipInterpolator(null, np.minimum(local, 8))

    def __call__(self, score: Floats) -> Floats:
        """Return the probability of a lower score."""
        return special.ndtr(self._scores(np.clip(score, *self._range)))


@functools.lru_cache(maxsize=256)
def _scores(trend: Trend, c: float) -> Floats:
    return special.ndtri(DFGLSLaw(trend, c).cdf(_T_GRID[trend]))


def fisher_power(law: ScoreLaw, k: int, n: int, alpha: float) -> float:
    """Return the power of P with ``n`` units, of which ``k`` follow ``law``."""
    edges = _edges(special.chdtri(2 * n, alpha))
    return _exceeds(law, special.ndtri_exp(-edges / 2), k, n)  # each term is -2 log p


def inverse_normal_power(law: ScoreLaw, k: int, n: int, alpha: float) -> float:
    """Return the same for Z."""
    edges = _edges(n * _TOP_SCORE - np.sqrt(n) * special.ndtri(alpha))
    return _exceeds(law, _TOP_SCORE - edges, k, n)  # each term is a constant less the score


def _edges(critical: float) -> Floats:
    """Return the upper edges of equal cells centred on 0, h, 2h, ..., the last at ``critical``."""
    edges = np.arange(max(int(critical / _CELL), 100)) + 0.5
    return edges * critical / edges[-1]


def _exceeds(law: ScoreLaw, scores: Floats, k: int, n: int) -> float:
    """Return the chance that ``n`` positive terms, ``k`` of them under ``law``, pass the last edge.

    ``scores`` are the normal scores at which one term equals each edge.
    """
    cells = len(scores)
    size = fft.next_fast_len(2 * cells, real=True)

    def convolve(a: Floats, b: Floats) -> Floats:
        return fft.irfft(fft.rfft(a, size) * fft.rfft(b, size), size)[:cells]

    total = np.eye(1, cells)[0]
    for beyond, count in ((law(scores), k), (special.ndtr(scores), n - k)):
        mass = -np.diff(beyond, prepend=1)
        while count:  # by repeated squaring
            total = convolve(total, mass) if count % 2 else total
            mass, count = convolve(mass, mass), count // 2
    return float(np.clip(1 - total.sum(), 0, 1))
