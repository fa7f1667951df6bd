"""The commands that start, check and load a region, and that plan it.

Here as in the other commands, imports wait until they are needed, so that `--help` is quick.
"""

from contextlib import nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import bloodnet
from bloodnet.cli.options import (
    Changes,
    Close,
    Db,
    Files,
    Json,
    Merge,
    Name,
    Output,
    PathOrName,
    Product,
    Replace,
    SheetOutput,
)
from bloodnet.cli.terminal import log_lines, note, print_json, reported, say, say_result, warn, working

app = typer.Typer()


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    export: Annotated[
        Path | None,
        typer.Option("--from", metavar="EXPORT", help="Your own export of past demand, or a folder of them."),
    ] = None,
    stock: Annotated[
        bool, typer.Option("--stock", help="With products and stock, for `bloodnet dispatch`.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Start a region, from your export or a synthetic sample."""
    from bloodnet.pipeline.drafting import write_draft, write_sample
    from bloodnet_etl.draft.folder import NOTES
    from bloodnet_etl.draft.notes import sections

    plan_it = f"bloodnet {'dispatch' if stock else 'run'} {_as_typed(folder)}"
    if export is None:
        write_sample(folder, stock)
        say_result(
            f"Wrote a synthetic region to {folder}. Plan it with: {plan_it}", {"path": folder}, as_json
        )
        return
    with working():
        draft = write_draft(folder, export, stock)
    warn(draft.warnings)
    if as_json:
        fields = ("hospitals", "products", "understood", "assumed", "questions", "product_questions")
        print_json(
            {"path": folder} | {name: getattr(draft, name) for name in (*fields, "next_steps", "warnings")}
        )
        return
    begun = "Drafted a region" if draft.hospitals else "Began a draft"
    say(f"{begun} in {folder}, from {export}. These notes are also in its {NOTES}.")
    for title, lines in sections(draft).items():
        say()
        say(title, bold=True)
        for line in lines:
            say(f"  {line}")
    say()
    if not draft.hospitals:
        say("The draft is not finished. Answer as it says above, then give this same command again.")
    elif draft.questions:
        say("Answer the questions before you change anything else, then give this same command again.")
    else:
        say(f"{'Fill in stock.csv, then plan' if stock else 'Plan'} it with: {plan_it}")


def _as_typed(folder: Path) -> str:
    return f'"{folder}"' if " " in str(folder) else str(folder)


class Method(StrEnum):
    auto = "auto"
    euler = "euler"


@app.command()
def check(path: Files, as_json: Json = False) -> None:
    """Report every fault in a region's files. Writes nothing."""
    try:
        with working():
            warnings = bloodnet.check(path)
    except bloodnet.InputError as error:
        if as_json:
            print_json({"faults": error.faults, "warnings": []})
        raise
    warn(warnings)
    said = f"{path}: no faults, {len(warnings)} warning{'' if len(warnings) == 1 else 's'}."
    say_result(said, {"faults": [], "warnings": warnings}, as_json)


@app.command()
def load(
    path: Files, merge: Merge = False, replace: Replace = False, db: Db = None, as_json: Json = False
) -> None:
    """Store a region, all or nothing."""
    with working():
        network = bloodnet.load(path, db=db, merge=merge, replace=replace)
    warn(network.warnings)
    counts = {
        "facilities": len(network.facilities.id),
        "links": len(network.links.id),
        "demand_points": len(network.demand_points.facility),
    }
    held = ", ".join(f"{count:,} {name.replace('_', ' ')}" for name, count in counts.items())
    said = f"Loaded {network.name}: {held}" + (f", as of {network.as_of}." if network.as_of else ".")
    loaded = {"region": network.name, **counts, "as_of": network.as_of, "warnings": network.warnings}
    say_result(said, loaded, as_json)


@app.command()
def run(
    region: PathOrName = None,
    method: Annotated[
        Method, typer.Option(help="euler is the paper's method, over all paths.")
    ] = Method.auto,
    changes: Changes = None,
    close: Close = None,
    merge: Merge = False,
    replace: Replace = False,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Plan one period with empty shelves, for capacity and routes."""
    from bloodnet.cli.run_views import emit_run
    from bloodnet.pipeline.planning import RunFailedError
    from bloodnet.pipeline.viewers import viewer_for

    try:
        with working():
            stored = bloodnet.run(
                region,
                db=db,
                method=method.value,
                changes=changes or (),
                close=close or (),
                merge=merge,
                replace=replace,
            )
    except RunFailedError as error:
        if as_json:
            print_json(viewer_for(error.run, db).as_json(error.run, None))
        warn(error.run.warnings)
        raise
    emit_run(stored, db, as_json, output)


@app.command()
def dispatch(
    region: PathOrName = None,
    product: Product = None,
    changes: Changes = None,
    close: Close = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Store nothing. Needs no database.")] = False,
    merge: Merge = False,
    replace: Replace = False,
    db: Db = None,
    as_json: Json = False,
    output: SheetOutput = None,
) -> None:
    """Say what to book, collect, make and send today."""
    from bloodnet.analysis.scenario import Scenario
    from bloodnet.cli.run_views import emit_morning
    from bloodnet.pipeline.dispatching import plan_morning
    from bloodnet.pipeline.sheets import is_file, replace_sheet, unstored_failure

    scenario = Scenario.parse(changes or (), close or ())
    try:
        with working():
            morning = plan_morning(region, dry_run, db, product, scenario, merge=merge, replace=replace)
    except Exception as error:
        # The file would pass for this morning's sheet. But a what-if that fails says nothing of the morning.
        if output and is_file(output) and not scenario.steps():
            with reported():
                replace_sheet([unstored_failure(Path(region or "").stem, "", error)], output)
                note(f"{output} now says that there are no orders.")
        raise
    with reported() if any(run.failed for run in morning.dispatches) else nullcontext():
        emit_morning(morning, db, as_json, output)
    morning.raise_failures()


@app.command()
def amend(
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the audit trail and the sheet.")],
    name: Name = None,
    product: Product = None,
    send: Annotated[
        list[str] | None,
        typer.Option(metavar="LINK=GROUP:UNITS", help="Exactly so many. With no group, it is the total."),
    ] = None,
    cancel: Annotated[list[str] | None, typer.Option(metavar="LINK", help="It takes nothing today.")] = None,
    keep: Annotated[list[str] | None, typer.Option(metavar="LINK", help="It is packed or gone.")] = None,
    reopen: Annotated[
        list[str] | None, typer.Option(metavar="LINK", help="Its earlier amendments no longer hold.")
    ] = None,
    by: Annotated[str | None, typer.Option(metavar="WHO", help="Who decided. Default: your login.")] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show what it would do. Store nothing.")] = False,
    db: Db = None,
    as_json: Json = False,
    output: SheetOutput = None,
) -> None:
    """Change this morning's orders, and as little else as can be.

    LINK@DATE names the donors who are to be booked today for that day.
    """
    from bloodnet.cli.run_views import emit_amended
    from bloodnet.pipeline.amending import amend_morning, parse_requests

    if dry_run and output:
        raise bloodnet.InputError("A dry run changes no order, so it has no sheet. Leave out --output.")
    requests = parse_requests(send or (), cancel or (), keep or (), reopen or ())
    with working():
        morning = amend_morning(name, requests, reason, product, by, dry_run, db)
    emit_amended(morning, db, as_json, output)


@app.command()
def paths(
    name: Name = None,
    to: Annotated[
        str | None, typer.Option(metavar="FACILITY", help="Only those to this demand point.")
    ] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """List the paths, with mu and each link's alpha_ap."""
    from bloodnet.cli import tables

    with working():
        found = bloodnet.paths(name, db=db, to=to)
    tables.emit(found, as_json, output, tables.print_paths)


@app.command()
def nightly(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="NAME...", help="Default: all that are not retired.")
    ] = None,
    reports: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write each report, and the morning's sheet, here.")
    ] = None,
    db: Db = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """For a scheduler: reload what changed, and plan again."""
    from bloodnet.cli.tables import emit

    with log_lines(results_on_stdout=not as_json) as log:
        try:
            outcomes = bloodnet.nightly(names or (), db=db, reports=reports)
        except bloodnet.BloodnetError as error:
            log.error("%s", error)
            raise typer.Exit(error.exit_status) from None
    emit(outcomes, as_json, output, view=lambda _: None)
    raise typer.Exit(int(outcomes["reason"].notna().any()))
