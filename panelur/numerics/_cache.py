"""A bounded in-memory cache."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from panelur.numerics._types import Bools

T = TypeVar("T")


def pattern_key(observed: Bools) -> Hashable:
    """Return a key for what depends on a pattern of observations alone."""
    return observed.shape, np.packbits(observed).tobytes()


class Cache:
    """Keeps the most recently used values up to a total size, and always the latest one.

    It is safe under threads.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], T], size: int) -> T:
        """Return the stored value, or compute it. Interrupted work stores nothing."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return self._entries[key][0]
        value = compute()
        with self._lock:
            self._entries[key] = (value, size)
            total = sum(used for _, used in self._entries.values())
            while total > self._capacity and len(self._entries) > 1:
                _, (_, freed) = self._entries.popitem(last=False)
                total -= freed
        return value

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
