"""A replay: how each policy's losses and cost added up, day by day."""

from markupsafe import Markup

from bloodnet.model.study import BLOODNET, RULE, Replay
from bloodnet.reporting.charts.axes import Axis, number_axis
from bloodnet.reporting.charts.lines import Line, line_chart
from bloodnet.reporting.labels import Labels

_POLICIES = {BLOODNET: "bloodnet", RULE: "the rule"}


def running_totals(replay: Replay, labels: Labels) -> dict[str, Markup]:
    """A chart for each figure, by its name. The legend gives each policy's total."""
    titles = {"short": "Units short", "expired": "Units expired", "cost": labels.money("Cost")}
    first, last = replay.by_day["date"].min(), replay.by_day["date"].max()
    across = Axis(first.toordinal(), last.toordinal(), {day.toordinal(): str(day) for day in (first, last)})
    charts = {}
    for figure, title in titles.items():
        lines = []
        for policy, name in _POLICIES.items():
            days = replay.by_day[replay.by_day["policy"] == policy].sort_values("date")
            so_far = days[figure].cumsum().tolist()
            hovers = [
                f"{name}, to {day}: {total:,.0f}" for day, total in zip(days["date"], so_far, strict=True)
            ]
            x = [day.toordinal() for day in days["date"]]
            lines.append(Line(x, so_far, hovers, f"{name} {so_far[-1]:,.0f}"))
        up = number_axis(
            [0, *(total for line in lines for total in line.y)], f"{title}, added up", least_step=1
        )
        charts[figure] = line_chart(f"{title} under each policy", lines, across, up, 160)
    return charts
