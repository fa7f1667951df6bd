"""What only a night with nobody watching needs to be told."""

import datetime as dt

from bloodnet.findings import Code, Finding
from bloodnet.model.network import Network
from bloodnet.model.run import Run
from bloodnet.region.region import Region
from bloodnet.store import catalog
from bloodnet.store.database import Database
from bloodnet.store.runs import intact_run
from bloodnet_etl.fit.network import history_end

# By period: two periods and the time that an export may take, but a week for days.
_USUAL_HISTORY_AGE_DAYS = {"day": 7, "week": 21, "month": 75}


def stale_history_warnings(region: Region, inputs: Network) -> list[Finding]:
    allowed = region.settings.get("max_history_age_days", _USUAL_HISTORY_AGE_DAYS[inputs.period])
    # Unless as_of is given it is the history's end, which spares a scan of the history.
    end = history_end(region) if "as_of" in region.settings else inputs.as_of
    if end is None:
        return []
    remedy = "Check that the export still arrives."
    if inputs.as_of and inputs.as_of < end:
        end, remedy = inputs.as_of, "Remove the setting as_of, which hides the later history."
    age = (dt.date.today() - end).days
    stale = f"The demand history is stale: it ends on {end}, {age} days ago"
    text = f"{stale}, and max_history_age_days is {allowed}. {remedy}"
    return [Finding(Code.STALE_HISTORY, "demand_history", text)] if age > float(allowed) else []


def plan_a_week_before(database: Database, network: Network) -> Run | None:
    """Plans by weekday swing every weekend, so they are held against the same day a week before."""
    settings = network.settings
    is_daily_forecast = settings.get("fit") == "forecast" and network.period == "day"
    if not (settings.get("by_weekday") == "yes" or is_daily_forecast) or network.as_of is None:
        return None
    day = network.as_of - dt.timedelta(weeks=1)
    with database.reading() as connection:
        return intact_run(connection, catalog.latest_run(connection, Run, network.name, as_of=day), Run)
