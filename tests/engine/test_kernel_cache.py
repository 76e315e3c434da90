"""Compiled kernels are kept for as long as nothing that they use changes."""

import importlib
import sys
from collections import namedtuple
from types import ModuleType, SimpleNamespace

import numba
import numpy as np
import pytest

import tailwait
from tailwait import _jit, _kernel_cache

FILES = {
    "constants": "from typing import NamedTuple\nTIE = 1\nclass Ends(NamedTuple):\n    low: int\n    high: int\n",
    "inner": "from constants import TIE\nfrom tailwait._jit import leaf\n@leaf\ndef tie():\n    return TIE * 10\n",
    "outer": "from inner import tie\nfrom tailwait._jit import kernel\n@kernel\ndef f(e): return tie() + e[0].low",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Edit a file, import all of them anew, and give the kernel's answer and whether it came from the cache."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)

    def forget():
        for name in FILES:
            sys.modules.pop(name, None)

    def run(name=None, old="", new=""):
        if name:
            path = tmp_path / f"{name}.py"
            path.write_text(path.read_text().replace(old, new))
        forget()
        f = importlib.import_module("outer").f
        return f((sys.modules["constants"].Ends(1, 2), 0.5)), bool(f.for_python.stats.cache_hits)

    yield run
    forget()


def test_a_change_to_a_constant_a_callee_or_a_tuple_renews_the_cache(run):
    assert [run(), run()] == [(11, False), (11, True)]
    assert run("constants", "TIE = 1", "TIE = 2") == (21, False)
    assert run("inner", "* 10", "* 20") == (41, False)
    assert run("constants", "low: int\n    high: int", "high: int\n    low: int") == (42, False)


def test_each_form_of_a_kernel_and_each_way_of_checking_indices_has_its_own_entry(run, monkeypatch):
    run()
    tie = sys.modules["inner"].tie
    assert (tie(), bool(tie.for_python.stats.cache_hits)) == (10, False)
    monkeypatch.setattr(numba.config, "BOUNDSCHECK", not numba.config.BOUNDSCHECK)
    assert run() == (11, False)


@pytest.mark.parametrize("change", ["a class is gone", "a method is gone"])
def test_the_plain_cache_serves_if_numbas_private_names_change(run, monkeypatch, change):
    if change == "a class is gone":
        monkeypatch.delattr(tailwait, "_kernel_cache")
        monkeypatch.delitem(sys.modules, "tailwait._kernel_cache")
        monkeypatch.delattr(numba.core.caching, "FunctionCache")
    else:
        monkeypatch.setitem(_kernel_cache._NEEDED, numba.core.caching.FunctionCache, ("_renamed",))
    assert [run(), run()] == [(11, False), (11, True)]
    assert type(sys.modules["outer"].f.for_python._cache).__name__ == "FunctionCache"
    assert sys.modules["outer"].f.for_python.targetoptions["nogil"]
    assert sys.modules["inner"].tie() == 10


def test_a_cache_that_numba_keeps_elsewhere_is_not_replaced():
    with pytest.raises(TypeError, match="elsewhere"):
        _kernel_cache.attach(SimpleNamespace(_cache=None), {}, print)


def fingerprint(text="def f(): return X", **names):
    exec(text, names)
    return _kernel_cache._fingerprint(names["f"])


def module(**names):
    found = ModuleType("tailwait.constants")
    vars(found).update(names, itself=found)
    return found


def helper():
    return 1


@pytest.mark.parametrize(
    ("text", "one", "other"),
    [
        ("def f(): return X", lambda: np.zeros(2000), lambda: np.eye(1, 2000, 1000)[0]),
        ("def f(): return X", lambda: np.zeros((2, 3)), lambda: np.zeros((3, 2))),
        ("def f(): return X", lambda: np.zeros(2), lambda: np.zeros(2, np.int64)),
        ("def f(): return X.itself.TIE", lambda: module(TIE=1), lambda: module(TIE=2)),
        ("def f(): return lambda: X", lambda: 1, lambda: 2),
        ("def f(tie=X): return tie", lambda: 1, lambda: 2),
        ("def f(): return X()", lambda: _jit.kernel(helper), lambda: _jit.summing(helper)),
        ("def f(): return X(1, 2)", lambda: namedtuple("Ends", "low high"), lambda: namedtuple("Ends", "high low")),
    ],
    ids=[
        "values",
        "shape",
        "type",
        "another module",
        "nested code",
        "default",
        "a callee's settings",
        "a tuple's fields",
    ],
)
def test_the_fingerprint_sees_all_that_a_kernel_uses(text, one, other):
    assert fingerprint(text, X=one()) == fingerprint(text, X=one()) != fingerprint(text, X=other())


def test_the_fingerprint_sees_code_and_the_file_of_an_intrinsic(tmp_path):
    assert len({fingerprint(f"def f(x): return {value}") for value in ("x + x", "x - x", "x.real", "x.imag")}) == 4
    path, found = tmp_path / "packs.py", set()
    intrinsic = SimpleNamespace(_defn=eval(compile("lambda: 0", path, "eval")))
    for text in ("one", "other"):
        path.write_text(text)
        found.add(fingerprint(X=intrinsic))
    assert len(found) == 2


def test_the_order_of_fields_is_read_at_every_depth_of_a_signature():
    ends = namedtuple("Ends", "low high")(1, 2)
    window = numba.typeof(namedtuple("Window", "ends width")(ends, 0.5))
    for signature in [(numba.int64, window), numba.void(numba.int64, window)]:
        assert list(_kernel_cache._fields(signature)) == [("ends", "width"), ("low", "high")]


def test_a_kernel_may_call_itself():
    text = "def f(): return X()\nX.py_func = f"
    assert fingerprint(text, X=SimpleNamespace()) == fingerprint(text, X=SimpleNamespace())
