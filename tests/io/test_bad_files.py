import pytest

import tailwait as tw
from tailwait._io import prepare

ROWS = "".join(f"2020-01-{day:02},{day},{day % 7}\n" for day in range(1, 31))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "Check the path"),
        ("", "empty"),
        ("date,a,b\n", "no rows"),
        ("date,a\n2020-01-01,1\n2020-01-02,2\n", "only one series"),
        ("date,a,b\n" + ROWS + "2020-01-31,1,wet\n", "column 'b': 'wet' is not a number"),
        ("date,a,b\n" + ROWS + "2020-01-31,inf,1\n", "'a' is infinite at 2020-01-31"),
        ("date,a,a\n" + ROWS, "one series is named a"),
        ("date,a,b\n" + ROWS + "2020-01-30,1,1\n", "2020-01-30 occurs more than once"),
        ("date,a,b\n" + ROWS + "2020-01-31,1,1,1\n", "line 32"),
    ],
)
def test_one_message_that_names_the_file_and_the_cause(tmp_path, text, message):
    path = tmp_path / "data.csv"
    if text is not None:
        path.write_text(text)
    with pytest.raises(tw.InputError, match=rf"data\.csv: .*{message}"):
        prepare(path)
