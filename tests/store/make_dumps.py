"""Keep a filled database of the newest schema: python -m tests.store.make_dumps

Run it once for each new revision. A released dump stands for users' databases, and is never written again.
"""

import subprocess
import tempfile
from pathlib import Path

import bloodnet
from bloodnet.store.database import SCHEMA_REVISION
from tests import servers
from tests.regions import EXAMPLE_1, LINKS, connect, execute, history, two_labs
from tests.stock_regions import one_family, one_store

HEADING = "-- Synthetic regions and the paper's first example. Never edit a released dump.\n"


def write_north(folder):
    """The files that every dump's region north was loaded from. Never change them."""
    invoices = [
        ("east", day, 10 + n, 9 + 0.9 * n, 150 + 11 * n + n**2)
        for n, (_, day, _) in enumerate(history(10)[1:11])
    ]
    tables = {
        "links": [LINKS[0], ("east", "Donors", "East lab", "", 8, "", "", 0.1), *LINKS[2:]],
        "demand_history": history(10),
        "link_history": [("link", "date", "units_in", "units_out", "cost"), *invoices],
    }
    return two_labs(folder, **tables)


def fill(db, scratch):
    north = write_north(scratch / "north")
    bloodnet.run(EXAMPLE_1, db=db)
    bloodnet.run(north, db=db)
    bloodnet.run("north", db=db, changes={"distribution": "empirical"}, close=["West lab"])
    bloodnet.sweep("north", vary={"risk_aversion": [0, 2]}, db=db)
    bloodnet.outages("north", db=db)
    (north / "links.csv").write_text("from,to\nDonors,Nowhere\n")
    bloodnet.nightly(["north"], db=db)
    bloodnet.dispatch(one_family(scratch / "family"), db=db)
    bloodnet.dispatch(one_store(scratch / "bank"), db=db, product="red cells")
    bloodnet.amend("bank", reason="It has left.", keep="van-general", by="the store", db=db)
    execute(db, "UPDATE regions SET source = '/data/' || name")


def main():
    dumps = Path(__file__).parent / "dumps"
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        fill(f"{scratch}/filled.db", scratch)
        with connect(f"{scratch}/filled.db") as connection:
            lines = {"sqlite": list(connection.iterdump())}
        with servers.postgresql() as server:
            fill(server.address(), scratch)
            dump = [servers.postgresql_program("pg_dump"), "--inserts", "--no-owner", "--no-privileges"]
            text = subprocess.run(
                [*dump, server.address()], capture_output=True, text=True, check=True
            ).stdout
        lines["postgresql"] = [
            line for line in text.splitlines() if line and not line.startswith(("--", "\\"))
        ]
    for kind, dumped in lines.items():
        with (dumps / f"{SCHEMA_REVISION}-{kind}.sql").open("x", encoding="utf-8") as file:
            file.write(HEADING + "\n".join(dumped) + "\n")


if __name__ == "__main__":
    main()
