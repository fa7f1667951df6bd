"""A region's tables as cells, each laid out with what the ones before it say."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from bloodnet.errors import InputError
from bloodnet.findings import Code, FindingLog, names
from bloodnet.model.network import SettingValue
from bloodnet.region.declarations import Condition
from bloodnet.region.region import clean_table
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.translations import Translations, planned_products
from bloodnet.region.values.numbers import is_number
from bloodnet.region.values.text import id_key
from bloodnet_etl.read.tables.loading import Loader, Source
from bloodnet_etl.read.tables.planned_rows import planned_demand
from bloodnet_etl.read.tables.settings import is_given, read_own_headers, read_worded_settings
from bloodnet_etl.read.tables.table import Table
from bloodnet_etl.read.tables.translating import read_translations
from bloodnet_etl.read.tables.values import without_worded_blanks


class RegionTables:
    """Every table that can be laid out, the settings that are not numbers, and the clean translations.

    With `whole_region` False there need be no network: every name in a history is taken for a demand point.
    """

    def __init__(
        self, sources: Mapping[str, Sequence[Source]], findings: FindingLog, whole_region: bool = True
    ) -> None:
        self.sources, self.findings, self.loader = sources, findings, Loader(findings)
        self.tables: dict[str, list[Table]] = {}
        self.settings = self._settings()
        loader, tables = self.loader, self.tables
        # A released region may hold a table called products that has nothing to do with stock.
        products = self.load("products", FindingLog())
        if "stock" not in sources:
            products = [table for table in products if all(map(is_number, table.cells["shelf_life"].texts))]
        if products:
            loader.conditions |= {Condition.HAS_STOCK}
        tables["facilities"] = self.load("facilities")
        loader.facilities = {id_key(name): name for name in _names(tables["facilities"], "facility")}
        self.translations = self._translations()
        loader.translations = translations = Translations(self.translations)
        tables |= {name: self.load(name) for name in ("links", "demand_points")}
        points = _names(tables["demand_points"], "facility")
        loader.demand_points = points if whole_region else None
        loader.facilities = {id_key(name): name for name in translations.of("facility")} | loader.facilities
        tables["distances"] = self._distances()
        tables |= {name: self.load(name) for name in HISTORY_KEYS}
        planned = planned_products(self.settings, _names(products, "product"), translations)
        tables["demand_history"] = [
            planned_demand(table, points, planned, translations, "missing" in self.settings, findings)
            for table in tables["demand_history"]
        ]

    def setting(self, name: str) -> str | None:
        return str(self.settings[name]) if name in self.settings else None

    def load(self, table: str, findings: FindingLog | None = None) -> list[Table]:
        """A table's files or sheets that can be laid out. Faults go to `findings`, if it is given."""
        loader = replace(self.loader, findings=findings or self.findings)
        loaded: list[Table] = []
        for source in self.sources.get(table, ()):
            with loader.findings.collecting():
                loaded += [without_worded_blanks(found, loader.findings) for found in source(loader)]
        return loaded

    def _settings(self) -> dict[str, SettingValue]:
        # The settings name the code page that they are themselves written in. Any will do to find that name.
        self.loader.code_page, trial = "latin-1", FindingLog()
        pages = [read_worded_settings(table, trial).get("encoding") for table in self.load("settings", trial)]
        self.loader.code_page = str(pages[0]) if any(pages) else None
        for table in self.load("columns"):
            self.loader.own_headers = read_own_headers(table, self.findings)
        found = self.tables["settings"] = self.load("settings")
        settings = read_worded_settings(found[0], self.findings) if found else {}
        self.loader.period = str(settings_in_force(settings)["period"])
        return settings

    def _distances(self) -> list[Table]:
        """A region that does not price distances may use the name for anything."""
        if not any(is_given(table, "cost_per_distance") for table in self.tables["settings"]):
            if "distances" in self.sources:
                self.findings.warn(
                    Code.DISTANCES_NOT_READ,
                    "distances",
                    "Not read, as it needs the setting cost_per_distance",
                    "distances",
                )
            return []
        if len(tables := self.load("distances")) > 1:
            both = names([table.place for table in tables])
            self.findings.refuse(f"{both} each hold the table distances. Keep one, and move the rest away.")
        return tables[:1]

    def _translations(self) -> pd.DataFrame:
        """A file called translations that lacks the headers is something else, and is left out."""
        for source in self.sources.get("translations", ()):
            try:
                table = source(self.loader)[0]
            except InputError as error:
                self.findings.warn(
                    Code.TRANSLATIONS_NOT_READ,
                    "translations",
                    "The table translations was not read",
                    error.faults[0].removesuffix("."),
                )
            else:
                return read_translations(table, self.loader.facilities, self.findings)
        return clean_table("translations")


def _names(tables: list[Table], column: str) -> list[str]:
    return [text for table in tables if column in table.cells for text in table.cells[column].texts if text]
