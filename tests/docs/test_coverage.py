"""Nothing that users can name goes without docs. test_input_tables.py covers columns and settings."""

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


def section(page, heading):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return text.split(f"\n## {heading}\n")[1].split("\n## ")[0]


def json_paragraph(subject):
    return section("outputs-and-sql.md", "JSON").split(f"**{subject}**")[1].split("\n**")[0]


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
    (row,) = re.findall(rf"^\| `{name}\b.*", section("commands-and-python.md", "Commands"), re.MULTILINE)
    options = {flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")}
    assert undocumented(options - {"--db", "--json", "--output"}, row) == []
    assert name.split()[-1] in bloodnet.__all__


def test_each_view_has_an_entry_that_names_its_columns(sqlite):
    bloodnet.upgrade(db=sqlite)
    entries = {}
    for group in section("outputs-and-sql.md", "Views").split("\n### ")[1:]:
        shared_columns, *items = group.split("\n- ")
        entries |= {item.split("`")[1]: shared_columns + item for item in items}
    entries["latest_plans"] += entries["run_summary"]
    entries["latest_dispatches"] += entries["dispatch_summary"]
    with Database(sqlite).reading() as connection:
        found = sa.inspect(connection)
        assert set(entries) == set(found.get_view_names())
        for view, text in entries.items():
            assert undocumented([column["name"] for column in found.get_columns(view)], text) == [], view


def test_each_table_is_in_the_diagram():
    related = re.findall(
        r"(\w+) \S+--\S+ (\w+) :", section("outputs-and-sql.md", "The tables behind the views")
    )
    assert {name for pair in related for name in pair} == set(metadata.tables)


def test_each_json_field_of_a_run_is_named(cli):
    printed = json.loads(cli("run", EXAMPLE_1, "--json").out)
    fields = [*printed, *printed["links"][0], *printed["demand_points"][0]]
    assert undocumented(fields, json_paragraph("A plan")) == []


def test_each_json_field_of_a_dispatch_is_named(cli, tmp_path):
    (printed,) = json.loads(
        cli("dispatch", one_store(tmp_path / "bank"), "--product", "platelets", "--json").out
    )
    assert undocumented(printed, json_paragraph("A dispatch")) == []


def test_each_public_name_and_argument_is_named():
    functions = filter(inspect.isfunction, (getattr(bloodnet, name) for name in bloodnet.__all__))
    arguments = {name for function in functions for name in inspect.signature(function).parameters}
    words = set(re.findall(r"\w+", section("commands-and-python.md", "Python")))
    assert sorted({*bloodnet.__all__, *arguments} - words) == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [one.name for one in PAGES[1:] if f"({one.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize(
    "source",
    [*PAGES, ROOT / "CHANGELOG.md", ROOT / "sample_data/README.md"],
    ids=lambda source: source.relative_to(ROOT).as_posix(),
)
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
