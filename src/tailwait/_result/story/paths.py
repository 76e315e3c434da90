"""Text that can be sent on: files keep their names, and lose the folders of the user's disk."""

from __future__ import annotations

import re
import shlex

from tailwait._result.outcome import Outcome

_PATH_FLAGS = (
    "--sites",
    "--given",
    "--trials",
    "--during",
    "--pairs",
    "--by",
    "--model",
    "--out",
    "--stream",
    "--checkpoint",
    "--graphml",
)
_ROOTED = re.compile(r"(?:~|\.\.?|[A-Za-z]:)?[/\\]+[^/\\]")
_WITH_SUFFIX = re.compile(r".*[/\\].*\.[A-Za-z]\w*$")
_FOLDERS_IN_TEXT = re.compile(r"""(?<![^\s'"(=])(?:~|\.\.?|[A-Za-z]:)?[/\\]+(?:[^\s/\\'"]+[/\\]+)+(?=[^\s/\\])""")


def origins(result: Outcome) -> list[str]:
    """The paths that the account names; none for data in memory."""
    opening = result.account.partition(" series, ")[0]
    found = re.search(r"changed since reading (?!the data\.)(.*)\. [\d,]+$", opening) or re.match(r"(.*?): ", opening)
    if found is None:
        return []
    # A comma may part several paths, or be in a folder's name.
    paths = re.sub(r" and [\d,]+ more$", "", found[1])
    return re.split(rf", (?={_ROOTED.pattern})" if _ROOTED.match(paths) else ", ", paths)


def file_name(path: str) -> str:
    """The last part of a path from any system, since a result may be opened on another."""
    return re.split(r"[/\\]", path.rstrip("/\\"))[-1]


def without_folders(result: Outcome, text: str) -> str:
    """For the account, a note or a setting. A name such as EUR/USD, or a unit such as m3/s, is no path."""
    paths = [*origins(result), *(path for _, path in _arguments(result) if path)]
    paths += [result.options.trials] if isinstance(result.options.trials, str) else []
    for path in sorted(paths, key=len, reverse=True):
        name = file_name(path)
        if folder := path.rstrip("/\\").removesuffix(name):
            for written in (folder, repr(folder)[1:-1]):
                text = re.sub(rf"""(?<![^\s'"(=]){re.escape(written)}(?=\S)""", "", text)
    return _FOLDERS_IN_TEXT.sub("", text)


def command_line(result: Outcome) -> str | None:
    """The command that repeats the run, in a folder that holds its files."""
    if result.command is None:
        return None
    words = _arguments(result)
    return shlex.join(word.removesuffix(path) + file_name(path) if path else word for word, path in words)


def _arguments(result: Outcome) -> list[tuple[str, str]]:
    """Each word of the command, with the path that it ends in, if any."""
    line = result.command or ""
    try:
        # Only Windows' quoting leaves a backslash outside single quotes.
        words = shlex.split(line.replace("\\", "\\\\") if "\\" in re.sub("'[^']*'", "", line) else line)
    except ValueError:
        words = line.split()
    found, data, names = [], origins(result), [name for name in result.names if "/" in name or "\\" in name]
    for before, word in zip(["", *words], words, strict=False):
        flag, _, value = word.partition("=") if word.startswith("--") else (before, "", word)
        is_path = flag in _PATH_FLAGS or not flag.startswith("-") or value in data
        is_path = is_path and not any(name in value.split(",") for name in names)
        found.append((word, value if is_path or _ROOTED.match(value) or _WITH_SUFFIX.match(value) else ""))
    return found
