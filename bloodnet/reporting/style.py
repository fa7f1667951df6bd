"""What all the charts share. A chart is Plotly's JSON, as plain dictionaries."""

import html
from typing import Any

Chart = dict[str, Any]

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, SKY, PURPLE = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#56B4E9", "#CC79A7"
INK, GREY, RULE = "#1c2733", "#5b6875", "#e1e6eb"
LINE_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK)


def label(text: object, longest: int = 200) -> str:
    """Users' text for a chart, where Plotly would otherwise obey its tags."""
    whole = str(text)
    return html.escape(whole if len(whole) <= longest else whole[: longest - 1] + "…", quote=False)


def axis(title: str = "", **more: Any) -> dict[str, Any]:
    plain = {"gridcolor": RULE, "zeroline": False, "automargin": True, "fixedrange": True}
    return {
        "title": {"text": title, "standoff": 10, "font": {"size": 13}},
        "separatethousands": True,
        **plain,
        **more,
    }


def chart(traces: list[dict[str, Any]], height: int, **layout: Any) -> Chart:
    plain = {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": INK},
        "margin": {"l": 4, "r": 4, "t": 8, "b": 8},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": GREY, "font": {"color": INK}},
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
    }
    return {"data": traces, "layout": {**plain, "height": height, **layout}}
