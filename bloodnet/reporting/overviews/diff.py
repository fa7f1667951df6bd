"""The overview of a diff, for runs of any kind."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from bloodnet.model.run import RunRecord
from bloodnet.reporting import diff
from bloodnet.reporting.dispatch.overview import dispatch_diff
from bloodnet.reporting.overview import Listing, Overview
from bloodnet.reporting.plan.overview import plan_diff

_RESULT_LISTINGS: dict[str, Callable[[diff.RunDiff, Any, Any], list[Listing]]] = {
    "plan": plan_diff,
    "dispatch": dispatch_diff,
}


def diff_overview(changes: pd.DataFrame, before: RunRecord, after: RunRecord) -> Overview:
    return diff.diff_overview(changes, before, after, _RESULT_LISTINGS[after.kind])
