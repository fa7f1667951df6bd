"""A plan's map: the facilities at their coordinates and the main flows, on a blank background."""

import math

import numpy as np
from markupsafe import Markup

from bloodnet.model.arrays import Flags, Floats
from bloodnet.model.plan import Plan
from bloodnet.reporting.charts import (
    legend,
    path_layer,
    path_point,
    pct,
    risk_legend_entries,
    risk_shade,
    round_step,
    shortened,
    svg,
    tooltip,
)
from bloodnet.reporting.formats import number, percent
from bloodnet.reporting.markup import tag

_MOST_LINKS = 400
_MOST_MARKERS = 4000
_MOST_LABELS = 8
_CROWDED = 300  # facilities
_KM_PER_DEGREE = 111.2
_ASPECT_RATIO = 1.6  # the box's width over its height
_FILLED = 0.88  # of the box, so that markers and names at the edge stay inside it
# A legend's entry, its kinds of facility, its swatch's classes, and its marker's outline in pixels.
_SITES = (
    ("Collection", ("origin", "collection_site"), "triangle green", "M0-6 6 5H-6Z"),
    ("Center, lab or store", ("blood_center", "component_lab", "storage_facility"), "blue", "M-4-4H4V4H-4Z"),
    ("Distribution", ("distribution_center",), "diamond ink", "M0-6 6 0 0 6-6 0Z"),
)


def region_map(plan: Plan) -> Markup | None:
    facilities = plan.network.facilities
    placed = np.isfinite(facilities.latitude) & np.isfinite(facilities.longitude)
    if placed.sum() < 2:
        return None
    x, y, km_across = _projected(facilities.longitude, facilities.latitude, placed)
    crowded = bool(placed.sum() > _CROWDED)
    hospitals, others = _hospitals(plan, x, y, placed, crowded), []
    entries = [("round grey", "Hospital")]
    for name, kinds, classes, outline in _SITES:
        sites = np.flatnonzero(placed & np.isin(facilities.kind, kinds))[:_MOST_MARKERS]
        markers = [
            tag("svg", tag("path", tooltip(facilities.name[site]), d=outline), x=pct(x[site]), y=pct(y[site]))
            for site in sites
        ]
        others.append(tag("g", *markers, class_=f"sites {classes}"))
        entries += [(classes, name)] * bool(len(sites))
    # A large hospital would hide the store beside it, but thousands of sites would hide the hospitals.
    layers = others + hospitals if crowded else hospitals + others
    shapes = [_routes(plan, x, y, placed), *layers, *_name_labels(plan, x, y, placed), _scale_bar(km_across)]
    picture = svg("Map of the facilities and flows", *shapes, style=f"aspect-ratio:{_ASPECT_RATIO}")
    return Markup().join(
        [
            legend(entries),
            *[tag("label", tag("input", type="checkbox"), " Zoom in", class_="zoom")] * crowded,
            tag("div", picture, class_="map crowded" if crowded else "map"),
            legend(risk_legend_entries("round"), "Chance of running short"),
        ]
    )


def _projected(east: Floats, north: Floats, placed: Flags) -> tuple[Floats, Floats, float]:
    """An equirectangular projection: each facility's x and y as shares of the box, and its width in km."""
    if np.ptp(east[placed]) > 180:  # astride the date line
        east = east % 360
    # A degree of longitude shrinks towards the poles.
    east = east * max(math.cos(math.radians(north[placed].mean())), 0.1)
    width = max(np.ptp(east[placed]), _ASPECT_RATIO * np.ptp(north[placed]), 0.01) / _FILLED
    east, north = (side - (side[placed].min() + side[placed].max()) / 2 for side in (east, north))
    return 0.5 + east / width, 0.5 - _ASPECT_RATIO * north / width, float(width * _KM_PER_DEGREE)


def _routes(plan: Plan, x: Floats, y: Floats, placed: Flags) -> Markup:
    links = plan.network.links
    used = np.flatnonzero((plan.flow > 0) & placed[links.tail] & placed[links.head])
    largest = used[np.argsort(-plan.flow[used], kind="stable")[:_MOST_LINKS]]
    widths = np.ceil(5 * np.sqrt(plan.flow[largest] / plan.flow[largest].max(initial=0)))
    paths = []
    for width in np.unique(widths):
        ends = zip(links.tail[largest[widths == width]], links.head[largest[widths == width]], strict=True)
        segments = "".join(f"M{path_point(x[a], y[a])} {path_point(x[b], y[b])}" for a, b in ends)
        paths.append(tag("path", d=segments, stroke_width=f"{width:g}", class_="route blue"))
    return path_layer(*paths)


def _hospitals(plan: Plan, x: Floats, y: Floats, placed: Flags, crowded: bool) -> list[Markup]:
    facility, risk = plan.network.demand_points.facility, plan.stockout_probability
    # The riskiest are kept, and drawn last so that they lie on top.
    order = np.argsort(risk, kind="stable")
    size = np.sqrt(plan.expected_demand / (plan.expected_demand.max(initial=0) or 1))
    # A radius in percent shrinks on a phone. A crowded map uses pixels, so that zooming separates circles.
    radius = [f"{2 + 4 * one:.1f}" if crowded else pct(0.006 + 0.012 * one) for one in size]
    circles = []
    for n in order[placed[facility[order]]][-_MOST_MARKERS:]:
        place, name = facility[n], plan.network.facilities.name[facility[n]]
        text = f"{name}: supply {number(plan.supply[n])}, {percent(risk[n])} chance of running short"
        classes = f"mark hospital shade-{risk_shade(risk[n])}"
        circles.append(
            tag("circle", tooltip(text), cx=pct(x[place]), cy=pct(y[place]), r=radius[n], class_=classes)
        )
    return circles


def _name_labels(plan: Plan, x: Floats, y: Floats, placed: Flags) -> list[Markup]:
    """Name the facilities of one kind that has few, since the map has no other landmarks."""
    facilities = plan.network.facilities
    for kind in ("distribution_center", "storage_facility", "blood_center", "demand_point"):
        named = np.flatnonzero(placed & (facilities.kind == kind))
        if 0 < len(named) <= _MOST_LABELS:
            return [
                tag(
                    "text",
                    shortened(facilities.name[n], 24),
                    **{"x": pct(x[n]), "y": pct(y[n]), "dy": "1.7em", "class_": "label"},
                    text_anchor="start" if x[n] < 0.2 else "end" if x[n] > 0.8 else "middle",
                )
                for n in named
            ]
    return []


def _scale_bar(km_across: float) -> Markup:
    km = round_step(km_across / 15)
    end = pct(0.02 + km / km_across)
    line = tag("line", x1="2%", x2=end, y1="97%", y2="97%", class_="scale")
    return line + tag("text", f"{km:,g} km", x=end, y="97%", dx=5, dy="0.35em")
