"""The flags that say how to read the input."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ReadFlags:
    """Each field is one flag: `Annotated[type, typer.Option(...)] = default`."""

    def open(self, files: list[str]) -> Any:
        """The input, ready for `analyze`."""
        from tailwait._io import open_input

        return open_input(files[0] if len(files) == 1 else files)
