"""The histories that a region's files give, alone and together with what is stored."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from bloodnet.findings import Code, FindingLog, name_list
from bloodnet.region.histories import empty_history, renamed, stacked, summed
from bloodnet.region.region import Region
from bloodnet.region.tables import HISTORY_KEYS
from bloodnet.region.tables.settings import settings_in_force
from bloodnet.region.translations import Translations, planned_products, with_history, written_history
from bloodnet_etl.read.overlaps.export import STORED, Export
from bloodnet_etl.read.overlaps.mismatches import mixed_group_faults
from bloodnet_etl.read.overlaps.overlay import overlay
from bloodnet_etl.read.overlaps.renames import (
    RENAME_CODES,
    stored_copies,
    warn_of_renames,
    warn_of_unmatched_hospitals,
)
from bloodnet_etl.read.overlaps.wards import check_wards, with_wards_added


@dataclass(frozen=True, eq=False)
class LoadedRegion(Region):
    """A region as its files give it, with what merging it into the stored history needs to know."""

    exports: Mapping[str, Sequence[Export]] = field(default_factory=dict)  # of each history, oldest first
    left_out: pd.DataFrame | None = None  # demand of facilities that are no demand point


def with_histories(loaded: LoadedRegion, findings: FindingLog) -> LoadedRegion:
    """The region with the histories that its exports make."""
    exports = _with_wards_settled(loaded, loaded.exports["demand_history"], findings)
    loaded = replace(loaded, exports={**loaded.exports, "demand_history": exports})
    region = _with_overlaid(loaded, loaded.exports, None, findings)
    place = exports[0].place if len(exports) == 1 else "demand_history"
    remedy = "Give every such row its group, or remove the total."
    findings.refuse(*mixed_group_faults(region.demand_history, place, remedy))
    return region


def merge_history(stored: Region, loaded: Region) -> Region:
    """`loaded`, with the stored rows of history that its files do not replace.

    Raises InputError where the two cannot be matched, so that units would be counted twice.
    """
    if not isinstance(loaded, LoadedRegion) or not loaded.exports:
        files = {name: [_as_export("the files", loaded, name)] for name in HISTORY_KEYS}
        loaded = LoadedRegion(**{**vars(loaded), "exports": files})
    exports = {name: [_as_export(STORED, stored, name), *loaded.exports[name]] for name in HISTORY_KEYS}
    findings = FindingLog()
    _with_wards_settled(loaded, exports["demand_history"], findings)
    region = _with_overlaid(loaded, exports, Translations(stored.translations), findings)
    remedy = "Load with --replace to keep only the files' history."
    place = "demand_history, with the stored history"
    findings.refuse(*mixed_group_faults(region.demand_history, place, remedy))
    findings.raise_faults()
    # The whole history shows better than the files alone which names stop and start.
    of_files = (finding for finding in loaded.findings if finding.code not in RENAME_CODES)
    return replace(region, findings=tuple(dict.fromkeys((*of_files, *findings))), exports={})


def _with_wards_settled(region: Region, exports: Sequence[Export], findings: FindingLog) -> Sequence[Export]:
    """The exports of demand, added or checked as overlapping_exports says.

    The stored history is never added to, or a second load of the same files would double it.
    """
    rule, translations = region.settings.get("overlapping_exports"), Translations(region.translations)
    period = str(settings_in_force(region.settings)["period"])
    if rule == "add" and not any(export.is_stored for export in exports):
        return with_wards_added(exports, translations, period, findings)
    if rule != "replace":
        check_wards(exports, translations, period, findings)
    return exports


def _as_export(place: str, region: Region, table: str) -> Export:
    return Export(place, written_history(region, table), empty_history(table))


def _with_overlaid(
    loaded: LoadedRegion,
    exports: Mapping[str, Sequence[Export]],
    stored_translations: Translations | None,
    findings: FindingLog,
) -> LoadedRegion:
    """The region with each history made from its exports, a later one replacing an earlier one's totals."""
    translations = Translations(loaded.translations)
    period = str(settings_in_force(loaded.settings)["period"])
    links = overlay("link_history", exports["link_history"], translations, period, findings)[0]
    rows, is_stored = overlay("demand_history", exports["demand_history"], translations, period, findings)
    if stored_translations is not None:
        _warn_of_old_statuses(rows[is_stored], stored_translations, translations, findings)
        is_stored[is_stored] = stored_copies(rows[is_stored], stored_translations, translations, findings)
        rows = _respelt(rows[~is_stored].reset_index(drop=True) if is_stored.any() else rows, translations)
    region = with_history(replace(loaded, link_history=links), rows)
    history = region.demand_history
    if loaded.left_out is not None and len(loaded.left_out):
        history = stacked([history, loaded.left_out.dropna()])
    points = set(region.demand_points["facility"])
    products = planned_products(region.settings, region.products["product"], translations)
    warn_of_renames(history, points, products, translations, findings)
    warn_of_unmatched_hospitals(history, region.demand_points, findings)
    return region


def _warn_of_old_statuses(
    stored: pd.DataFrame, before: Translations, now: Translations, findings: FindingLog
) -> None:
    """Warn if a status is now translated differently. Only totals are stored, so they cannot follow."""
    values = {*before.of("status"), *now.of("status")}
    changed = sorted(
        value for value in values if before.ignores("status", value) != now.ignores("status", value)
    )
    if changed and len(stored):
        findings.warn(
            Code.STATUS_TRANSLATION_CHANGED,
            "demand_history",
            "A changed translation of a status cannot correct the stored totals; export those dates "
            "again, or load with --replace",
            f"{name_list(changed)}, {stored['date'].min():%Y-%m-%d} to {stored['date'].max():%Y-%m-%d}",
        )


def _respelt(rows: pd.DataFrame, translations: Translations) -> pd.DataFrame:
    """With one spelling for each product and group. An earlier version may have stored another."""
    namer = translations.stored_namer
    columns = {name: renamed(rows[name], namer(name)) for name in ("product", "blood_group")}
    joins = any(len(column.categories) < len(rows[name].cat.categories) for name, column in columns.items())
    rows = rows.assign(**columns)
    return summed(rows, HISTORY_KEYS["demand_history"]) if joins else rows
