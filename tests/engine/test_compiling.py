"""How kernels are compiled, and what the user is told meanwhile."""

from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from tailwait import _jit


def half(x):
    return x / 2


@pytest.mark.parametrize(
    ("decorator", "own"), [(_jit.kernel, {}), (_jit.leaf, {"_nrt": False}), (_jit.summing, {"fastmath": True})]
)
def test_a_kernel_frees_the_gil_and_divides_as_numpy_does(decorator, own):
    compiled = decorator(half)
    options = compiled.for_python.targetoptions
    assert (compiled.__name__, options["nogil"], options["error_model"]) == ("half", True, "numpy")
    assert {name: options[name] for name in ("_nrt", "fastmath") if name in options} == own


def test_the_form_for_other_kernels_has_the_same_settings():
    compiled = _jit.leaf(half)
    assert compiled._for_kernels.targetoptions == compiled.for_python.targetoptions | {"no_cpython_wrapper": True}


def test_an_inlined_function_has_the_same_settings():
    options = _jit.inlined(half).targetoptions
    assert (options["inline"], options["nogil"], options["error_model"]) == ("always", True, "numpy")


@pytest.fixture
def compile_for(monkeypatch):
    """Tells a new listener that a function was compiled in so many seconds."""
    now, listener = [100.0], _jit._Compiling()
    monkeypatch.setattr(_jit, "monotonic", lambda: now[0])
    monkeypatch.setattr(_jit, "_IS_CACHED", {"cached": True, "not cached": False})

    def compile_for(function, seconds):
        event = SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=function)})
        listener.on_start(event)
        now[0] += seconds
        listener.on_end(event)
        return listener

    _jit._say_once.cache_clear()
    yield compile_for
    _jit._say_once.cache_clear()


def test_compiling_is_announced_once_and_counted_every_five_seconds(compile_for, capsys):
    compile_for("someone else's", 60)
    for seconds in (2, 2, 1, 4, 3):
        compile_for("cached", seconds)
    assert capsys.readouterr().err.splitlines() == [
        "tailwait: compiling for this machine; later runs reuse the result.",
        "tailwait: compiled 3 functions so far.",
        "tailwait: compiled 5 functions so far.",
    ]


def test_watchers_hear_only_of_kernels_that_will_be_cached(compile_for, capsys):
    watcher = Mock()
    compile_for("someone else's", 0).watchers.append(watcher)
    compile_for("someone else's", 0)
    compile_for("not cached", 0)
    assert watcher.call_count == 0
    assert "Set NUMBA_CACHE_DIR" in capsys.readouterr().err
    compile_for("cached", 0)
    assert watcher.call_count == 1
