"""Whatever befalls the kernel cache, the answer is right and the cache mends itself."""

import errno
import runpy
import sys
from types import ModuleType

import numba
import pytest
from numba.misc.appdirs import AppDirs

from tailwait import _jit, _kernel_cache


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Gives the kernel as a new process would find it: with nothing but what is on disk."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setitem(sys.modules, "halving", ModuleType("halving"))
    (tmp_path / "halving.py").write_text("def half(x):\n    return x / 2\n")
    _jit._say_once.cache_clear()
    yield lambda: _jit.kernel(runpy.run_path(str(tmp_path / "halving.py"), run_name="halving")["half"])
    _jit._say_once.cache_clear()


def halves_from_cache(half, x=3):
    assert half(x) == x / 2
    return not half.for_python.stats.cache_misses


def flipped(content):
    """In the machine code, which still unpickles."""
    at = len(content) // 8
    return content[:at] + bytes([content[at] ^ 16]) + content[at + 1 :]


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbi", lambda _: b""), ("nbi", lambda content: content[:-9]), ("nbc", lambda _: b""), ("nbc", flipped)],
)
def test_a_damaged_cache_is_rebuilt(start, tmp_path, suffix, damage):
    start()(3)
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    assert [halves_from_cache(start()), halves_from_cache(start())] == [False, True]
    assert len(list(tmp_path.rglob("*.nbc"))) == 1


def test_a_full_disk_is_done_without(start, monkeypatch, capsys):
    def full(*arguments):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(_kernel_cache._Files, "_open_for_write", full)
    assert not halves_from_cache(start())
    assert "NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_an_install_that_cannot_be_written_uses_the_users_cache_or_says_that_it_has_none(
    start, tmp_path, monkeypatch, capsys
):
    # Files where the cache folders would go stop even the superuser, whom permissions do not.
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def run(home):
        monkeypatch.setattr(AppDirs, "user_cache_dir", str(tmp_path / home / "cache"))
        _jit._say_once.cache_clear()
        return halves_from_cache(start()), capsys.readouterr().err.splitlines()[:1]

    assert run("home") == (False, [f"tailwait: {_jit._NOT_KEPT}"])
    assert run("writable") == (False, [f"tailwait: {_jit._COMPILING}"])
    assert run("writable") == (True, [])


def test_two_that_compile_at_once_never_get_each_others_code(start, tmp_path):
    start()(3)
    (index,) = tmp_path.rglob("*.nbi")
    first = index.read_bytes()
    index.unlink()  # the second looked before the first had written,
    start()(3.0)
    index.write_bytes(first)  # and the first wrote its index last
    assert (start()(5), start()(5.0)) == (2.5, 2.5)
