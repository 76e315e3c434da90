"""One reader per kind of file."""

import pandas as pd

from tailwait._errors import InputError
from tailwait._io.options import ReadOptions
from tailwait._io.sheet import Sheet


def open_sheet(path: str, options: ReadOptions, *, labels: bool = False) -> Sheet:
    try:
        with open(path, "rb") as file:
            packing = "gzip" if file.read(2) == b"\x1f\x8b" else None
        header = pd.read_csv(path, header=None, nrows=1, dtype=str, compression=packing).iloc[0].tolist()
        return Sheet(header, Sheet.of_frame(pd.read_csv(path, compression=packing)).columns)
    except OSError as error:
        raise InputError(f"{error.strerror}. Check the path.") from None
    except pd.errors.EmptyDataError:
        raise InputError("the file is empty.") from None
    except (ValueError, EOFError) as error:
        raise InputError(f"cannot be read as CSV ({str(error).strip()}). Save it as UTF-8 CSV.") from None
