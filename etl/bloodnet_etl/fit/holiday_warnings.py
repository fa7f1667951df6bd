"""Warnings that the setting `holidays` gives fewer days off than the region has."""

import datetime as dt
from collections.abc import Mapping

from bloodnet.findings import Code, Finding, first_few
from bloodnet.model.network import SettingValue
from bloodnet.region.values.workdays import NO_HOLIDAYS, parts_with_more_days_off, years_not_known

_MOST_PARTS_NAMED = 30  # Switzerland has 26
_YEAR = dt.timedelta(365)


def holiday_warnings(settings: Mapping[str, SettingValue], first: dt.date, last: dt.date) -> list[Finding]:
    """For the days from `first`, where the history starts, to `last`, where the plan ends."""
    code, findings = str(settings.get("holidays", NO_HOLIDAYS)), []
    if parts := parts_with_more_days_off(code, last - _YEAR, last):
        text = (
            f"The setting holidays is {code}, so a day off in only some parts of the country counts as a "
            f"working day. If you are in one of these, write its code: "
            f"{first_few(parts, len(parts), most=_MOST_PARTS_NAMED)}."
        )
        findings.append(Finding(Code.HOLIDAYS_OF_WHOLE_COUNTRY, "settings", text))
    if years := years_not_known(code, first, last):
        text = (
            f"Few or none of the holidays of {code} are known for {first_few(years, len(years))}, so the "
            "rest count as working days. Try `pip install --upgrade holidays`, and give closures in calendar."
        )
        findings.append(Finding(Code.HOLIDAYS_NOT_KNOWN, "settings", text))
    return findings
