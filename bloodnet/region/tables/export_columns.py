"""Columns that laboratory systems export. Reading turns them into a table's own, so none is kept."""

from bloodnet.region.declarations import Column, declare


def _read_only(name: str, help: str, spellings: str = "", fallbacks: str = "") -> Column:
    return declare(name, "text", help, spellings, fallbacks, kept=False, later=True)


UNIT_ID = _read_only(
    "unit_id",
    "The bag's number. With no `units`, a row is one unit.",
    "unit number, unit no, unit nr, bag id, bag number, bag no, donation number, donation no, donation id, "
    "donation identification number, din",
    "pack number, pack no, pack id, serial number, serial no, barcode, unit barcode, unit, bag",
)
STATUS = _read_only(
    "status",
    "What became of the units. `translations` says which statuses count.",
    "unit status, bag status",
    "final status, issue status, order status, disposition, final disposition, fate, outcome",
)
ABO = _read_only("abo", "The ABO part of the blood group.", "abo type")
RH = _read_only(
    "rh",
    "The RhD part of the blood group, such as POS or -.",
    "rhd, rh type, rhd type, rh factor, rhesus, rhesus factor, rh group",
)
YEAR = _read_only("year", "The year, where the date is in parts.")
MONTH = _read_only("month", "The month's name or number.")
DAY = _read_only("day", "The day of the month.")
