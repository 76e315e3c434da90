"""Compiled kernels are kept for as long as nothing that they use changes."""

import os
import subprocess
import sys

import pytest

FILES = {
    "constants.py": "from typing import NamedTuple\nTIE = 1\nclass Ends(NamedTuple):\n    low: int\n    high: int\n",
    "inner.py": "from constants import TIE\nfrom tailwait._jit import leaf\n@leaf\ndef tie():\n    return TIE * 10\n",
    "outer.py": "from inner import tie\nfrom tailwait._jit import kernel\n@kernel\ndef f(e): return tie() + e.low",
}
PROGRAM = """
import constants, outer
print(outer.f(constants.Ends(1, 2)), sum(outer.f.for_python.stats.cache_hits.values()))
"""


def test_a_change_to_a_constant_a_callee_or_a_tuple_renews_the_cache(tmp_path):
    def run(name="constants.py", old="", new=""):
        (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new))
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-c", PROGRAM], cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.stdout.strip()

    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    assert [run(), run()] == ["11 0", "11 1"]
    assert run("constants.py", "TIE = 1", "TIE = 2") == "21 0"
    assert run("inner.py", "* 10", "* 20") == "41 0"
    assert run("constants.py", "low: int\n    high: int", "high: int\n    low: int") == "42 0"


@pytest.mark.parametrize("change", ["del caching.FunctionCache", "caching.IndexDataCacheFile = type('Other', (), {})"])
def test_the_plain_cache_serves_if_numbas_private_names_change(tmp_path, change):
    # Numba itself keeps working, since it has looked its names up by the time that they change.
    program = f"""
import numba, types
caching = types.ModuleType("caching")
vars(caching).update(vars(numba.core.caching))
{change}
numba.core.caching = caching
{PROGRAM}
print(type(outer.f.for_python._cache).__name__)
"""
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    runs = [subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True) for _ in "12"]
    assert [done.stdout.split() for done in runs] == [["11", "0", "FunctionCache"], ["11", "1", "FunctionCache"]]
