"""Two hospitals' synthetic usage, to write as exports, and ways to complete and look at a draft."""

import datetime as dt

import bloodnet
from bloodnet_etl.read.region import read_region
from tests.etl.regions import history, totals

DAYS = [dt.date(2025, 6, 10) + dt.timedelta(at) for at in range(14)]
NORTH, SOUTH = "North General", "South Clinic"
# 6 and 4 units a day.
DEMAND = [(name, day, units) for day in DAYS for name, units in ((NORTH, 6), (SOUTH, 4))]
BAGS = [
    (name, day, 100_003 + 7 * (10 * at + bag)) for at, (name, day, n) in enumerate(DEMAND) for bag in range(n)
]
TOTALS = {NORTH: 84, SOUTH: 56}


def listed(header, row, rows=DEMAND):
    """An export. In `row`, 0 is the hospital, 1 the date, and 2 the units or the bag's number."""
    return history(*(row.format(*values) for values in rows), header=header)


def answer(file, old, new):
    text = file.read_text("utf-8-sig")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


def planned(region):
    """The units of each hospital, once the region has given a plan."""
    assert bloodnet.solve(bloodnet.read_network(region)).objective > 0
    return totals(read_region(region), "facility")
