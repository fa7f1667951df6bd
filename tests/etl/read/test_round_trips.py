"""Whatever is written, in whatever style, reads back equal."""

import csv
import datetime as dt
import io
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from bloodnet.region.values.text import clean, id_key, spreadsheet_error
from bloodnet.reporting.region_files import write_region
from bloodnet.store.schema.base import FIRST_LINK_NUMBERS
from bloodnet_etl.fit.network import fit_network
from bloodnet_etl.read.region import read_region, region_from_frames
from tests.etl.regions import records, write

AWKWARD = ["007", "7", "NA", "None", "=x", 'St "Mary"', "a,b", "CHU; Nord", "Éloi", "병원", "1,5", "-1"]
DATE_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%Y", "%B %d, %Y", "%Y-%m-%dT08:15:00"]
cents = st.integers(0, 10**8)


@st.composite
def styles(draw):
    """A function that saves rows as a table in one random style, and the settings that style may need."""
    mark, thousands = draw(
        st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " ")])
    )
    date_style = draw(st.sampled_from(DATE_STYLES))
    separator = draw(st.sampled_from([",", ";", "\t", "workbook"]))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]))
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    ending = draw(st.sampled_from(["\n", "\r\n"]))
    above = draw(st.sampled_from([[], [["Monthly report"], []], [[], ["Printed", "2025-07-01"]]]))
    margin = draw(st.sampled_from([[], [""]]))

    def text(cell):
        if isinstance(cell, dt.date):
            return cell.strftime(date_style)
        if isinstance(cell, float):
            return f"{cell:,.2f}".removesuffix(".00").translate({ord(","): thousands, ord("."): mark})
        return cell

    def save(folder, table, rows):
        rows = [margin + list(row) for row in above + rows]
        if separator == "workbook":
            options = {"default_date_format": "dd/mm/yy", "strings_to_formulas": False, "in_memory": True}
            with xlsxwriter.Workbook(folder / f"{table}.xlsx", options) as book:
                sheet = book.add_worksheet()
                for at, row in enumerate(rows):
                    sheet.write_row(at, 0, row)
            return
        out = io.StringIO()
        csv.writer(out, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(
            map(text, row) for row in rows
        )
        (folder / f"{table}.csv").write_bytes(out.getvalue().encode(encoding))

    order = "mdy" if date_style.startswith("%m") else "dmy"
    return save, {"decimal_mark": "point" if mark == "." else "comma", "date_order": order}


@given(st.data(), styles(), st.sampled_from(["list", "dates across", "facilities across"]), st.booleans())
def test_a_random_region_in_a_random_style(data, style, shape, with_totals):
    save, settings = style
    ids = data.draw(st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=4, unique=True))
    days = data.draw(
        st.lists(st.dates(dt.date(2020, 1, 1), dt.date(2025, 1, 1)), min_size=1, max_size=5, unique=True)
    )
    costs = [data.draw(cents) / 100 for _ in ids]
    units = {
        (name, day): n / 100
        for name in ids
        for day in days
        if (n := data.draw(st.none() | cents)) is not None
    }
    if shape == "list":
        rows = [["Hospital", "Date", "Quantity"], *([*key, value] for key, value in units.items())]
    elif shape == "dates across":
        rows = [["Hospital", *days], *([name, *(units.get((name, day), "") for day in days)] for name in ids)]
    else:
        rows = [["Date", *ids], *([day, *(units.get((name, day), "") for name in ids)] for day in days)]
    if with_totals:
        rows.append(["Total", *[""] * (len(rows[0]) - 2), 123.0])
    with tempfile.TemporaryDirectory() as scratch:
        folder = write(Path(scratch), facilities=None, links=None, demand_points=None, settings=settings)
        save(
            folder,
            "Facilities",
            [["Facility", "Kind"], ["O", "Origin"], *([name, "Demand point"] for name in ids)],
        )
        save(folder, "LINKS", [["From", "To", "Cost linear"], *zip("O" * len(ids), ids, costs, strict=True)])
        save(folder, "demand points", [["facility", "SHORTAGE_PENALTY"], *zip(ids, costs, strict=True)])
        save(folder, "demand-history", rows)
        region = read_region(folder)
    assert region.links["to"].tolist() == region.demand_points["facility"].tolist() == ids
    assert region.links["cost_linear"].tolist() == region.demand_points["shortage_penalty"].tolist() == costs
    assert records(region) == {(name, str(day), value) for (name, day), value in units.items()}


legal_ids = st.sampled_from([*AWKWARD, "Total", "facility", "sep=;", "#1"]) | st.text(max_size=6).map(
    clean
).filter(lambda name: name and not spreadsheet_error(name))
any_float = st.floats(0, 1e300) | st.sampled_from([1.234, 1234.0, 5e-324])


@given(
    st.data(),
    st.lists(legal_ids, min_size=2, max_size=4, unique_by=id_key),
    st.sampled_from(["uniform", "gamma", "empirical"]),
)
def test_a_written_network_reads_back_to_the_last_bit(data, ids, distribution):
    origin, *points = ids

    def some(values):
        return [data.draw(values) for _ in points]

    links = {name: some(st.none() | any_float) for name in FIRST_LINK_NUMBERS}
    links |= {
        "multiplier": some(st.floats(0, 1, exclude_min=True)),
        "cost_power": some(any_float),
        "cost_exponent": some(st.floats(1, 9)),
    }
    observations = some(st.lists(st.floats(0, 1e9).map(repr), min_size=1, max_size=4).map(" ".join))
    tables = {
        "facilities": {
            "facility": ids,
            "kind": ["origin", *["demand_point"] * len(points)],
            "name": ids[::-1],
            "latitude": -1.234,
        },
        "links": {"link": points, "from": origin, "to": points, **links},
        "demand_points": {
            "facility": points,
            "shortage_penalty": some(any_float),
            "demand_observations": observations,
        },
    }
    settings = {
        "distribution": distribution,
        "demand_scale": 1.1,
        "risk_aversion": data.draw(any_float),
        "period": "week",
    }
    network = fit_network(
        region_from_frames("a", {name: pd.DataFrame(t) for name, t in tables.items()}, settings)
    )
    with tempfile.TemporaryDirectory() as scratch:
        write_region(network, Path(scratch, "copy"), origin)
        copy = fit_network(read_region(Path(scratch, "copy")))
    assert (copy.name, copy.period, copy.risk_aversion) == (origin, "week", network.risk_aversion)
    about_values = "A multiplier is the share", "Some costs are still placeholders"
    assert [told for told in copy.warnings if not told.startswith(about_values)] == []
    for part in ("facilities", "links", "demand_points"):
        written, again = (vars(getattr(n, part)) | {"observations": None} for n in (network, copy))
        np.testing.assert_equal(again, written)
