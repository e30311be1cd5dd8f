"""The runner under joblib's settings, and with unusual error streams."""

import io
import os
import sys
import threading

import pytest
from joblib import parallel_config

import panelur as pu
from panelur.inference._runner import Runner
from tests.helpers import wide


def draw_and_worker(rng, size):
    return rng.random(size).tolist(), os.getpid(), threading.get_ident()


def run(n_jobs=None):
    """Return the draws of 40 chunks, and the processes and threads that made them."""
    chunks = Runner.from_options(0, n_jobs, False).run(draw_and_worker, 79, 2)
    draws, processes, threads = zip(*chunks, strict=True)
    return draws, set(processes), set(threads)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize(("configured", "passed"), [(2, None), (None, 2), (None, None)])
def test_the_multiprocessing_backend_gives_the_serial_draws(configured, passed):
    with parallel_config("multiprocessing", n_jobs=configured):
        draws, processes, _ = run(passed)
    assert draws == run()[0]
    assert (os.getpid() in processes) == (configured is None and passed is None)


def test_n_jobs_comes_from_parallel_config_unless_it_is_passed():
    here = {threading.get_ident()}
    with parallel_config(n_jobs=2):
        (draws, processes, threads), (_, _, overruled) = run(), run(1)
    assert processes == {os.getpid()}
    assert not threads & here
    assert overruled == run()[2] == here
    assert draws == run()[0]


class Log:
    """A stream that has only what a logger needs."""

    def __init__(self):
        self.text = ""

    def write(self, text):
        self.text += text

    def flush(self):
        pass


def closed():
    stream = io.StringIO()
    stream.close()
    return stream


@pytest.mark.parametrize("progress", [None, False, True])
@pytest.mark.parametrize("make_stream", [Log, closed, lambda: None])
def test_any_error_stream_will_do(make_stream, progress, monkeypatch):
    test, stream = pu.IPS(wide()), make_stream()
    expected = test.fit("bootstrap", reps=19).pvalue
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", stream)
        assert test.fit("bootstrap", reps=19, progress=progress).pvalue == expected
    if make_stream is Log:
        assert bool(stream.text) == bool(progress)
