"""A first run's helpers compile what the analysis will need, and never outlive it."""

import os
import subprocess
import sys
from unittest.mock import Mock

import numba
import pytest

from tailwait._api import warm_up, warm_up_stages
from tailwait._jit import compiling
from tailwait._options import Options

PROGRAM = """
import gc, numpy as np, tailwait as tw
from tailwait._api import warm_up, warm_up_stages
from tailwait._jit import _Kernel
from tailwait._options import Options

def signatures():
    kernels = [one for one in gc.get_objects() if isinstance(one, _Kernel) and "for_python" in vars(one)]
    return {one.__name__: set(one.for_python.signatures) for one in kernels}

warm_up_stages.run_stages(warm_up.stages_for(Options()))
ahead = signatures()
a, b, c = np.random.default_rng(0).pareto(3, (3, 3000))
a = np.convolve(a, [1, 1, 0.5])[:3000]
tw.analyze(np.column_stack([a, np.roll(a, 2) + b, np.roll(a, 3) + c]), null="local", rng=0)
print(*sorted(name for name, used in signatures().items() if used - ahead.get(name, set())))
"""


def test_the_helpers_leave_only_the_first_stages_to_the_analysis():
    done = subprocess.run([sys.executable, "-W", "ignore", "-c", PROGRAM], capture_output=True, text=True, check=True)
    assert set(done.stdout.split()) <= {"scan", "mark_thin_pairs"}


@pytest.mark.parametrize(("threads", "n_helpers"), [(1, 0), (2, 1), (64, 5)])
def test_helpers_start_only_when_a_kernel_is_compiled_and_end_with_the_analysis(threads, n_helpers, monkeypatch):
    started = {}

    def helper(stages):
        started[tuple(stages)] = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(60)"])
        return started[tuple(stages)]

    monkeypatch.setattr(warm_up, "_helper", helper)
    with warm_up.compiling_ahead(Options(), threads):
        assert not started
        for _ in range(2):
            compiling.watchers[-1]()
    assert len(started) == n_helpers
    assert sorted(sum(started, ())) == (sorted(warm_up.stages_for(Options())) if n_helpers else [])
    assert all(process.poll() is not None for process in started.values())
    assert not compiling.watchers


@pytest.mark.parametrize(
    ("options", "stages"),
    [
        ({}, "waits links direct windows bounds"),
        ({"direct": False}, "waits links windows bounds"),
        ({"test": "welch"}, "waits direct"),
        ({"test": "ks"}, "waits links direct windows"),
        ({"surrogates": 99}, "waits links direct windows"),
        ({"null": "blocks"}, "waits links direct windows"),
    ],
)
def test_only_the_stages_that_the_analysis_needs_are_compiled_ahead(options, stages):
    assert warm_up.stages_for(Options(**options)) == stages.split()


@pytest.mark.parametrize(("is_frozen", "n_tries"), [(False, 2), (True, 0)])
def test_an_analysis_goes_on_without_helpers_that_cannot_start(is_frozen, n_tries, monkeypatch):
    start = Mock(side_effect=OSError)
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(sys, "frozen", is_frozen, raising=False)
    with warm_up.compiling_ahead(Options(), 3):
        compiling.watchers[-1]()
    assert start.call_count == n_tries


def test_a_helper_is_silent_and_has_the_same_modules_and_cache(monkeypatch, tmp_path):
    start, run_stages = Mock(), Mock()
    monkeypatch.setattr(subprocess, "Popen", start)
    monkeypatch.setattr(warm_up_stages, "run_stages", run_stages)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", "elsewhere")
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    monkeypatch.setattr(sys, "path", ["", *sys.path])
    warm_up._helper(["links", "bounds"])
    (command,), given = start.call_args
    assert command[:3] == [sys.executable, "-P", "-c"]
    exec(command[3], {})
    run_stages.assert_called_once_with(["links", "bounds"])
    environment = given.pop("env")
    assert environment["PYTHONPATH"].split(os.pathsep)[0] == os.getcwd()
    assert (environment["NUMBA_CACHE_DIR"], environment["NUMBA_BOUNDSCHECK"]) == (str(tmp_path), "1")
    assert given == dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.DEVNULL)
