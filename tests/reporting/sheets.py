"""The morning's sheet as its readers get it: rows of a CSV file, pages of a browser, or paper."""

import csv
import html
import os
import re
import shutil
import subprocess

import pytest

from bloodnet.reporting.dispatch.sheet import write_sheet


def written(dispatches, path, **options):
    write_sheet(dispatches, path, **options)
    return path


def csv_rows(dispatches, folder, *columns):
    with written(dispatches, folder / "sheet.csv").open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(file)]


def page_words(dispatches, folder, **options):
    return words_of_pages(written(dispatches, folder / "sheet.html", **options))


def words_of_pages(path):
    """Each page's, with no browser. The workbook has the same pages."""
    text = path.read_text(encoding="utf-8")
    pages = (re.sub("<[^>]*>", "", page.replace("</p>", " ")) for page in text.split("<section>")[1:])
    return [" ".join(html.unescape(page).split()) for page in pages]


def output(*command):
    if not shutil.which(command[0]):
        (pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip)(f"no {command[0]} on PATH")
    return subprocess.run(command, check=True, capture_output=True, encoding="utf-8").stdout
