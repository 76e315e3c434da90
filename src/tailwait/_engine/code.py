"""Which code computes the pairs. Work from a Dask worker or a checkpoint counts only if it came from the same."""

import hashlib
from pathlib import Path

_COMPUTING = (
    "_engine/**/*.py",
    "_inference/**/*.py",
    "_events/**/*.py",
    "_options/*.py",
    "_axis.py",
    "_jit.py",
    "_packs.py",
)


def source_checksum(package: Path) -> str:
    """The same on every system, whatever its line endings."""
    files = {path.relative_to(package).as_posix(): path for part in _COMPUTING for path in package.glob(part)}
    digest = hashlib.sha256()
    for name in sorted(name for name in files if "/." not in name):  # editors and file managers leave hidden copies
        digest.update(name.encode() + files[name].read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]


# Taken on import, since the files can be upgraded under a process that keeps running what it has loaded.
CHECKSUM = source_checksum(Path(__file__).parents[1])
