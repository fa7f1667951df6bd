"""The facilities where they stand, and the flows between them, with no tiles beneath."""

import math
from typing import Any

import numpy as np

from bloodnet.model.arrays import Flags, Floats
from bloodnet.model.run import Run
from bloodnet.reporting.figures import number, percent
from bloodnet.reporting.style import BLUE, GREEN, GREY, INK, Chart, axis, chart, label

_MOST_LINKS = 400
_MOST_MARKERS = 4000
_MOST_LABELS = 8
_SITES = (
    ("Collection", ("origin", "collection_site"), "triangle-up", GREEN),
    ("Center, lab or store", ("blood_center", "component_lab", "storage_facility"), "square", BLUE),
    ("Distribution", ("distribution_center",), "diamond", INK),
)
# From light to dark, so that it reads in any colour vision and in grey print.
_RISK_SCALE = [[0, "#fff1dc"], [0.5, "#f29441"], [1, "#8c2d04"]]


def region_map(run: Run) -> Chart | None:
    facilities = run.certified_plan().network.facilities
    north, east = facilities.latitude, facilities.longitude
    placed = np.isfinite(north) & np.isfinite(east)
    if placed.sum() < 2:
        return None
    if np.ptp(east[placed]) > 180:  # astride the date line
        east = east % 360
    crowded = bool(placed.sum() > 300)
    traces = [*_routes(run, east, north, placed), _hospitals(run, east, north, placed, crowded)]
    for name, kinds, symbol, colour in _SITES:
        sites = np.flatnonzero(placed & np.isin(facilities.kind, kinds))[:_MOST_MARKERS]
        marker = {"symbol": symbol, "color": colour, "size": 5 if crowded else 10}
        texts = [label(text) for text in facilities.name[sites]]
        trace = _markers(name, east[sites], north[sites], texts, marker)
        if "distribution_center" in kinds and len(sites) <= _MOST_LABELS:
            # With no tiles, a few names are all that a reader has to find their way by.
            font = {"size": 12, "shadow": "0 0 3px white, 0 0 3px white"}
            trace |= {
                "mode": "markers+text",
                "text": texts,
                "textposition": "bottom center",
                "textfont": font,
            }
        traces.append(trace | {"cliponaxis": crowded})
    # A degree of longitude shrinks towards the poles.
    stretch = 1 / max(math.cos(math.radians(north[placed].mean())), 0.1)
    return chart(
        traces,
        520,
        showlegend=True,
        plot_bgcolor="#f5f7f9",
        xaxis=axis(visible=False, fixedrange=not crowded),
        yaxis=axis(visible=False, fixedrange=not crowded, scaleanchor="x", scaleratio=stretch),
    )


def _routes(run: Run, east: Floats, north: Floats, placed: Flags) -> list[dict[str, Any]]:
    plan = run.certified_plan()
    links = plan.network.links
    used = np.flatnonzero((plan.flow > 0) & placed[links.tail] & placed[links.head])
    largest = used[np.argsort(-plan.flow[used], kind="stable")[:_MOST_LINKS]]
    widths = np.ceil(5 * np.sqrt(plan.flow[largest] / plan.flow[largest].max(initial=0)))

    def segments(degrees: Floats, width: float) -> list[float | None]:
        drawn = largest[widths == width]
        return [end for link in drawn for end in (degrees[links.tail[link]], degrees[links.head[link]], None)]

    return [
        {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
        | {"x": segments(east, width), "y": segments(north, width)}
        | {"line": {"width": width - 0.2, "color": "rgba(0,114,178,0.3)"}}
        for width in np.unique(widths)
    ]


def _hospitals(run: Run, east: Floats, north: Floats, placed: Flags, crowded: bool) -> dict[str, Any]:
    network = run.certified_plan().network
    table = run.demand_points.assign(place=network.demand_points.facility)
    # The riskiest are kept, and drawn last so that they lie on top.
    table = table[placed[table["place"]]].sort_values("stockout_probability").tail(_MOST_MARKERS)
    places, risk = table["place"].to_numpy(), table["stockout_probability"].to_numpy()
    demand = table["expected_demand"].to_numpy()
    size = np.sqrt(demand / (demand.max(initial=0) or 1))
    texts = [
        f"{label(name)}<br>supply {number(supply)}, stockout probability {percent(chance)}"
        for name, supply, chance in zip(
            network.facilities.name[places], table["projected_demand"], risk, strict=True
        )
    ]
    marker = {
        "size": (4 + 8 * size if crowded else 8 + 22 * size).round(1).tolist(),
        "color": risk.tolist(),
        "colorscale": _RISK_SCALE,
        "cmin": 0,
        "cmax": max(0.2, risk.max(initial=0)),
        "opacity": 0.95,
        "line": {"width": 0.3 if crowded else 1, "color": GREY},
        "colorbar": {
            "title": {"text": "Stockout probability", "side": "top", "font": {"size": 13}},
            **{"orientation": "h", "y": 0, "yanchor": "top", "x": 0, "xanchor": "left", "tickformat": ".0%"},
            **{"thickness": 10, "len": 280, "lenmode": "pixels", "outlinewidth": 0},
        },
    }
    return _markers("Hospital", east[places], north[places], texts, marker)


def _markers(
    name: str, east: Floats, north: Floats, texts: list[str], marker: dict[str, Any]
) -> dict[str, Any]:
    where = {"x": east.tolist(), "y": north.tolist()}
    return {"type": "scatter", "mode": "markers", "name": name, **where, "marker": marker} | {
        "hovertext": texts,
        "hoverinfo": "text",
    }
