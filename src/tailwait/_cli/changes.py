"""`tailwait changes`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

from tailwait._cli.command import say
from tailwait._cli.flags import Files, keywords_of, only_flags
from tailwait._cli.output import check_folder, save_with_report, try_each
from tailwait._cli.reading import ReadFlags
from tailwait._cli.running import LocalFlags

ChangeFlags = only_flags(
    "transform tail events quantile high low seasonal_for quiet months during min_waits max_gap same_step max_lag"
    " timescale fdr sources targets pairs sites group"
)


def changes(
    files: Files,
    flags: ChangeFlags,  # type: ignore[valid-type]
    reading: ReadFlags,
    running: LocalFlags,
    by: Annotated[
        str | None,
        Option(metavar="DATES|season|FILE", help="The sets of times to compare. Without it, a date is searched for."),
    ] = None,
    seasonal: Annotated[
        bool | None, Option("--seasonal/--no-seasonal", help="Take the season out; by default, where one shows.")
    ] = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Save the result, its tables and a report here.")] = None,
    top: Annotated[int, Option(min=0, help="Rows of the table.")] = 15,
) -> None:
    """Test whether the links differ between periods, seasons or conditions."""
    timescale = keywords_of(flags, [])["timescale"]  # a mistyped flag should not wait for a large file
    check_folder(out)
    data = reading.open(files, timescale)
    say(data.account)

    import tailwait
    from tailwait._api.changes.result import findings_of
    from tailwait._cli.table import print_changes
    from tailwait._result.changes import storage
    from tailwait._viz.changes.report import write_report

    keywords = keywords_of(flags, data.names, seasonal=bool(seasonal))
    keywords["seasonal"] = keywords["seasonal"] or seasonal
    found = tailwait.changes(data, by, **keywords, rng=running.seed, jobs=running.jobs)
    result = replace(findings_of(found), command=running.command(found.seed))
    ways = [partial(print_changes, result, top)]
    if out is not None:
        ways.append(partial(save_with_report, storage.save, write_report, result, out))
    try_each(ways)
