"""The overview of the list of regions."""

import pandas as pd

from bloodnet.reporting.overview import Column, Listing, Overview, Paragraph, if_any


def regions_overview(rows: pd.DataFrame) -> Overview:
    if rows.empty:
        return [Paragraph(["No region is loaded yet."])]
    latest = [
        None if pd.isna(run_id) else f"{run_id}, FAILED" if status == "failed" else str(run_id)
        for run_id, status in zip(rows["latest_run"], rows["status"], strict=True)
    ]
    columns = [
        Column("region", rows["region"]),
        Column("loaded (UTC)", rows["loaded_at"].str[:16]),
        Column("history ends", rows["history_end"]),
        Column("latest run", latest),
        *if_any(Column("state", ["retired" if retired else None for retired in rows["retired"]])),
        Column("source", rows["source"]),
    ]
    return [Listing("", columns)]
