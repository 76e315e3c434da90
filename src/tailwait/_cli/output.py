"""Printing a result and writing its folder."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from tailwait._cli.command import say
from tailwait._files import check_file

if TYPE_CHECKING:
    from tailwait._api.result import Result


@dataclass(frozen=True)
class Output:
    out: Annotated[Path | None, Option(metavar="DIR", help="Save the result, its tables and a report here.")] = None
    graphml: Annotated[Path | None, Option(metavar="FILE", help="Write the significant links as GraphML.")] = None
    top: Annotated[int, Option(min=0, help="Rows of the ranked table.")] = 15

    def check(self) -> None:
        """Refuse a folder that cannot take the result now, not after the analysis."""
        if self.graphml is not None:
            check_file(self.graphml)
        if self.out is not None:
            from tailwait._result.folder import REPORT, check_writable

            check_writable(self.out, ["pairs.csv", "series.csv", "links.csv", "links.graphml", REPORT])

    def deliver(self, analysed: "Result", command: str) -> None:
        from tailwait._api.result import findings_of
        from tailwait._cli.table import print_result

        result = replace(findings_of(analysed), command=command)

        if self.out is not None:
            from tailwait._result import storage
            from tailwait._result.folder import REPORT
            from tailwait._viz.report import write_report

            storage.save(result, self.out, {REPORT: partial(write_report, result)})
        if self.graphml is not None:
            from tailwait._result.network import write_graphml

            write_graphml(analysed.network(), self.graphml)
        print_result(result, self.top)
        if self.out is not None:
            say(f"Saved in {self.out}. Open {self.out / REPORT} in a browser.")
