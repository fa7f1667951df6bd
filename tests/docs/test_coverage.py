"""Nothing that users can name goes without docs. The input columns and settings are held in tests/etl."""

import inspect
import json
import re

import pytest
import sqlalchemy as sa
import typer

import bloodnet
from bloodnet.cli.main import app
from bloodnet.store.database import Database
from bloodnet.store.schema import metadata
from tests.docs.test_examples import PAGES
from tests.regions import EXAMPLE_1, ROOT
from tests.stock_regions import one_store


def page(name):
    return (ROOT / "docs" / "reference" / name).read_text(encoding="utf-8")


def undocumented(names, text):
    in_code = set(re.findall(r"[\w-]+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    return sorted(set(names) - in_code)


def commands(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{name} ")
        else:
            yield prefix + name, command


@pytest.mark.parametrize(("name", "command"), dict(commands(typer.main.get_command(app))).items())
def test_each_command_has_its_row_its_options_and_its_function(name, command):
    (row,) = re.findall(rf"^\| `{name}\b.*", page("commands.md"), re.MULTILINE)
    options = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}
    assert undocumented(options - {"--db", "--json", "--output"}, row) == []
    assert name.split()[-1] in bloodnet.__all__


def test_each_view_has_a_section_that_names_its_columns(sqlite):
    bloodnet.upgrade(db=sqlite)
    sections = dict(part.split("\n", 1) for part in page("views.md").split("\n## ")[1:])
    sections["latest_plans"] += sections["run_summary"]
    sections["latest_dispatches"] += sections["dispatch_summary"]
    with Database(sqlite).reading() as connection:
        found = sa.inspect(connection)
        assert set(sections) == set(found.get_view_names())
        for view, text in sections.items():
            assert undocumented([column["name"] for column in found.get_columns(view)], text) == [], view


def test_each_table_is_in_the_diagram():
    related = re.findall(r"(\w+) \S+--\S+ (\w+) :", page("database.md"))
    assert {name for pair in related for name in pair} == set(metadata.tables)


def test_each_json_field_of_a_run_is_named(cli):
    printed = json.loads(cli("run", EXAMPLE_1, "--json").out)
    assert (
        undocumented([*printed, *printed["links"][0], *printed["demand_points"][0]], page("outputs.md")) == []
    )


def test_each_json_field_of_a_dispatch_is_named(cli, tmp_path):
    (printed,) = json.loads(
        cli("dispatch", one_store(tmp_path / "bank"), "--product", "platelets", "--json").out
    )
    assert undocumented(printed, page("outputs.md").split("## The JSON of a dispatch")[1]) == []


def test_each_public_name_and_argument_is_named():
    functions = filter(inspect.isfunction, (getattr(bloodnet, name) for name in bloodnet.__all__))
    arguments = {name for function in functions for name in inspect.signature(function).parameters}
    words = set(re.findall(r"\w+", page("python.md")))
    assert sorted({*bloodnet.__all__, *arguments} - words) == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [one.name for one in PAGES[1:] if f"({one.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize("source", PAGES, ids=lambda source: source.name)
def test_links_lead_somewhere(source):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", source.read_text(encoding="utf-8")):
        target = source.parent / file if file else source
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]


def test_pages_that_the_source_names_exist():
    sources = [*(ROOT / "bloodnet").rglob("*.py"), *(ROOT / "etl").rglob("*.py")]
    named = {name for one in sources for name in re.findall(r"docs/[\w/-]+\.md", one.read_text("utf-8"))}
    assert named and [name for name in named if not (ROOT / name).exists()] == []
