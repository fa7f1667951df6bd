"""Synthetic exports in many shapes, each with its true demand, and the answers to what `init` asks."""

import csv
import datetime as dt
import random
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import xlsxwriter

from bloodnet.region.values.text import clean

LAST_DAY = dt.date(2025, 4, 20)
HOSPITALS = ["Alder", "Birch General", "St Bride's, West", "=2*3", "+31", "-east", "@home", "0042", "Höxter"]
# By what each product is: its ISBT 128 code, the service's own code, and its names. The codes are made up.
PRODUCTS = {
    "red cells": ("E9001", "R1", ["RBC", "Red cells LD", "Erythrozytenkonzentrat"]),
    "irradiated red cells": ("E9002", "R2", ["RBC irradiated", "Irradiated red cells"]),
    "washed red cells": ("E9003", "R3", ["Washed RBC"]),
    "platelets": ("E9004", "P1", ["PLT", "Pooled platelets"]),
    "plasma": ("E9005", "F1", ["FFP"]),
    "fibrin glue": ("E9006", "G1", ["Kleber"]),
}
HEADERS = {
    "facility": ["Hospital", "Customer", "Ship To", "Empfänger", "Name"],
    "date": ["Date", "Issued On", "Datum"],
    "units": ["Units", "QTY_ORD", "Wieviel"],
    "unit_id": ["Donation No", "Konserve"],
    "product": ["Product", "Artikel"],
    "blood_group": ["Blood group", "BG"],
    "status": ["Status", "Estado"],
}
STATUSES = {"Issued": "count", "Cancelled": "ignore", "ZQ": "count", "ZZ": "ignore"}


def read_csv(file):
    with file.open(encoding="utf-8-sig", newline="") as text:
        return [list(map(clean, row)) for row in csv.reader(text)]


def write_csv(file, rows, delimiter=","):
    with file.open("w", encoding="utf-8", newline="") as text:
        csv.writer(text, delimiter=delimiter).writerows(rows)


def write_book(file, sheets):
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return file


@dataclass
class Export:
    path: Path
    demand: Counter  # by hospital and product, as in PRODUCTS
    has_groups: bool
    headers: dict  # by declared column
    meanings: dict  # of each code, name and status
    sheets: dict = field(default_factory=dict)

    def save(self, rows, label, rng):
        has_title = rng.random() < 0.5
        rows = [[f"{label}, spring"], [], *rows] if has_title else rows
        self.path /= "export.csv" if has_title else f"usage_{label}.csv"
        if rng.random() < 0.6:
            write_csv(self.path, rows, rng.choice(",;\t"))
            return
        others = {
            "Phones": [["Who", "Phone"], ["Night desk", "555 0100"]],
            "Mileage": [["Trip day", "Van", "Km"], *[[str(LAST_DAY), "Van 1", 80]] * 300],
        }
        self.sheets = {name: others[name] for name in rng.sample(list(others), rng.randint(0, 2))} | {
            "Orders": rows
        }
        self.path = write_book(self.path.with_suffix(".xlsx"), self.sheets)

    def answer(self, region, questions):
        """Fill in each blank cell, as one who knows the export would."""
        if any(question.startswith("Which sheet") for question in questions):
            write_book(
                self.path, {name.replace("Orders", "demand_history"): t for name, t in self.sheets.items()}
            )
        answers = {
            "columns": lambda row: [*row[:2], row[2] or self.headers[row[1]]],
            "translations": lambda row: [*row[:2], row[2] or self.meanings[row[1]]],
            "settings": lambda row: [
                row[0],
                row[1] or {"date_order": "dmy", "missing": "zero"}.get(row[0], ""),
            ],
            "products": lambda row: [row[0], row[1] or "30", row[2] or "exact"],
        }
        for name, answer in answers.items():
            if any(question.startswith(f"{name}.csv") for question in questions):
                write_csv(region / f"{name}.csv", list(map(answer, read_csv(region / f"{name}.csv"))))


def random_export(seed, folder):
    rng = random.Random(seed)
    layout = rng.choice(
        ["totals", "totals", "bags", "bags", "hospitals across", "dates across", "products across"]
    )
    is_list = layout in ("totals", "bags")
    hospitals = rng.sample(HOSPITALS, rng.randint(2, 3))
    naming = (
        "names" if layout == "products across" else rng.choice(["none", "names", "isbt", "own", "described"])
    )
    choices = list(PRODUCTS)[: None if is_list else -1]
    products = rng.sample(choices[:-1], 1) if naming == "none" else rng.sample(choices, rng.randint(2, 3))
    headers = {column: rng.choice(options) for column, options in HEADERS.items()}
    names = {product: rng.choice(PRODUCTS[product][2]) for product in products}
    has_groups, has_statuses = (is_list and rng.random() < 0.5 for _ in range(2))
    days = [LAST_DAY - dt.timedelta(back) for back in reversed(range(rng.choice([16, 30])))]
    date_form = rng.choice(["%Y-%m-%d", "%d/%m/%Y"])

    def product_cells(product):
        isbt, own, _ = PRODUCTS[product]
        isbt += rng.choice(["V00", "VA0"])
        return {
            "none": [],
            "names": [names[product]],
            "isbt": [isbt],
            "own": [own],
            "described": [isbt, names[product]],
        }[naming]

    product_headers = [headers["product"], "Text"][: len(product_cells(products[0]))]
    # Each hospital takes one product, and may take the others, on all days or on some.
    shares = {
        (hospital, product): 1
        if products[at % len(products)] == product or not at
        else rng.choice([0, 0.4, 1])
        for at, hospital in enumerate(hospitals)
        for product in products
    }
    units = {(*key, day): rng.randint(1, 4) for day in days for key in shares if rng.random() < shares[key]}
    demand = Counter()
    if is_list:
        count = headers["units" if layout == "totals" else "unit_id"]
        more = [headers["blood_group"]] * has_groups + [headers["status"]] * has_statuses
        rows = [[headers["facility"], headers["date"], count, *product_headers, *more]]
        for (hospital, product, day), n in units.items():
            for each in [n] if layout == "totals" else [1] * n:
                status = rng.choices(list(STATUSES), [20, 1, 1, 1])[0] if has_statuses else "Issued"
                more = [rng.choice(["O+", "A-"])] * has_groups + [status] * has_statuses
                count = each if layout == "totals" else f"W000025{100_000 + 7 * len(rows)}"
                rows.append([hospital, f"{day:{date_form}}", count, *product_cells(product), *more])
                demand[hospital, product] += each * (STATUSES[status] == "count")
    else:
        for (hospital, product, _), n in units.items():
            demand[hospital, product] += n
        dates = [f"{day:{date_form}}" for day in days]
        if layout == "hospitals across":
            rows = [[headers["date"], *product_headers, *hospitals]]
            for day, date in zip(days, dates, strict=True):
                rows += [
                    [date, *product_cells(p), *(units.get((h, p, day), 0) for h in hospitals)]
                    for p in products
                ]
            headers["facility"] = "one a column"
        elif layout == "dates across":
            rows = [[rng.choice([headers["facility"], ""]), *product_headers, *dates]]
            rows += [[h, *product_cells(p), *(units.get((h, p, day), 0) for day in days)] for h, p in shares]
            headers["facility"] = rows[0][0] or "column A"
        else:
            rows = [[headers["facility"], headers["date"], *names.values()]]
            for day, date in zip(days, dates, strict=True):
                rows += [[h, date, *(units.get((h, p, day), 0) for p in products)] for h in hospitals]

    meanings = STATUSES | {text: p for p, (isbt, own, _) in PRODUCTS.items() for text in (isbt, own)}
    export = Export(folder, +demand, has_groups, headers, meanings)
    # With no column for the product, the title or the file's name says which it is.
    export.save(rows, names[products[0]] if naming == "none" else "All components", rng)
    return export
