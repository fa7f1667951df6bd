"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer


def _table_file(path: Path | None) -> Path | None:
    """A wrong place is refused before the work, not after it."""
    if path:
        from bloodnet.pipeline.targets import check_target

        check_target(path, ".csv", ".xlsx")
    return path


Db = Annotated[
    str | None,
    typer.Option(metavar="FILE|URL", help="The database. Default: BLOODNET_DB, else bloodnet.db."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Output = Annotated[
    Path | None, typer.Option(metavar="FILE", callback=_table_file, help="Write a .csv or .xlsx file.")
]
Files = Annotated[Path, typer.Argument(metavar="PATH", help="A region's folder or workbook.")]
Name = Annotated[
    str | None, typer.Argument(metavar="NAME", help="A loaded region. Needless where there is only one.")
]
RunId = Annotated[str, typer.Argument(metavar="RUN", help="A run's id, or `latest`.")]
Merge = Annotated[
    bool, typer.Option("--merge", help="The region came from another path before: keep its stored history.")
]
Replace = Annotated[bool, typer.Option("--replace", help="Keep only the files' history. Runs always stay.")]
Workers = Annotated[int, typer.Option(metavar="N", help="Processes to use on this machine.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to send the work to.")
]
