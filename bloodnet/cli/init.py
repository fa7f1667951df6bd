"""The command that starts a region."""

from pathlib import Path
from typing import Annotated

import typer

from bloodnet.cli.options import Json
from bloodnet.cli.terminal import print_json, say, say_result, warn, working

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
    from bloodnet_etl.draft.notes import NOTES, sections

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
        told = ("hospitals", "products", "understood", "assumed", "questions", "next_steps", "warnings")
        print_json({"path": folder} | {name: getattr(draft, name) for name in told})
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
        say("The draft is not finished. Answer in its files, then give this same command again.")
    elif draft.questions:
        say(f"Answer the questions, then plan it with: {plan_it}")
    else:
        say(f"{'Fill in stock.csv, then plan' if stock else 'Plan'} it with: {plan_it}")


def _as_typed(folder: Path) -> str:
    return f'"{folder}"' if " " in str(folder) else str(folder)
