"""Arguments and options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer


def _ending_in(*suffixes: str) -> Callable[[Path | None], Path | None]:
    """A wrong place is refused before the work, not after it."""

    def check(path: Path | None) -> Path | None:
        if path:
            from bloodnet.pipeline.targets import check_target

            check_target(path, *suffixes)
        return path

    return check


Db = Annotated[
    str | None,
    typer.Option(metavar="FILE|URL", help="The database. Default: BLOODNET_DB, else bloodnet.db."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path | None,
    typer.Option(metavar="FILE", callback=_ending_in(".csv", ".xlsx"), help="Write a .csv or .xlsx file."),
]
SheetOutput = Annotated[
    Path | None,
    typer.Option(
        metavar="FILE",
        callback=_ending_in(".csv", ".xlsx", ".html"),
        help="Write the morning's sheet: .xlsx, .csv or .html.",
    ),
]
Files = Annotated[Path, typer.Argument(metavar="PATH", help="A region's folder or workbook.")]
Name = Annotated[
    str | None, typer.Argument(metavar="NAME", help="A loaded region. Needless where there is only one.")
]
RunId = Annotated[str, typer.Argument(metavar="RUN", help="A run's id, a region's name, or `latest`.")]
PathOrName = Annotated[
    str | None, typer.Argument(metavar="PATH|NAME", help="Files to load first, or a loaded region.")
]
Changes = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="K=V",
        help="What if: K is a setting, or TABLE.ID.COLUMN as in links.van.capacity. K*=V multiplies.",
    ),
]
Close = Annotated[
    list[str] | None,
    typer.Option(
        metavar="ID[@DATES]",
        help="What if this facility or link were closed. dispatch and replay take @today, or @DATE..DATE.",
    ),
]
Product = Annotated[str | None, typer.Option(metavar="P", help="Only this product. Default: each one.")]
Merge = Annotated[
    bool, typer.Option("--merge", help="The region came from another path before: keep its stored history.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Keep only the files' history. Runs always stay.")]
Workers = Annotated[int, typer.Option(metavar="N", help="Processes to use on this machine.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to send the work to.")
]
