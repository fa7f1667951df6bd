"""The elements that every chart is made of. Users' text is escaped here."""

from collections.abc import Iterable

from markupsafe import Markup, escape


def tag(name: str, *children: object, **attributes: object) -> Markup:
    """An element. Children that are not `Markup` are text. In an attribute's name, `_` stands for `-`.

    >>> tag("text", "A & B", class_="label", text_anchor="end", dx=None)
    Markup('<text class="label" text-anchor="end">A &amp; B</text>')
    """
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(value)}"'
        for key, value in attributes.items()
        if value is not None
    )
    return Markup(f"<{name}{written}>{''.join(map(escape, children))}</{name}>")


def at(share: float) -> str:
    """A position or a length, from its share of the box.

    >>> at(0.5), at(1 / 3)
    ('50%', '33.33%')
    """
    return f"{round(100 * share, 2):g}%"


def hover(text: str) -> Markup:
    """Within an SVG shape: what the browser shows when the pointer rests on it."""
    return tag("title", text)


def drawing(description: str, *shapes: Markup, style: str | None = None) -> Markup:
    return tag("svg", *shapes, class_="drawing", role="img", aria_label=description, style=style)


def stretched(*paths: Markup) -> Markup:
    """A layer for paths, which take no percentages. In it, the box runs from 0 to 100 each way."""
    return tag("svg", *paths, viewBox="0 0 100 100", preserveAspectRatio="none", class_="stretched")


def point(x: float, y: float) -> str:
    """A point of a path in the `stretched` layer, from its shares of the box."""
    return f"{round(100 * x, 2):g},{round(100 * y, 2):g}"


def legend(entries: Iterable[tuple[str, str]], title: str = "") -> Markup:
    """Each entry is the classes of a swatch, and what it stands for."""
    keys = [tag("span", tag("span", class_=f"swatch {classes}"), text) for classes, text in entries]
    return tag("p", *[tag("span", title, class_="title")] * bool(title), *keys, class_="legend")


def shortened(text: object, longest: int) -> str:
    """
    >>> shortened("Brindlemere Royal Infirmary", 18)
    'Brindlemere Royal…'
    """
    whole = str(text)
    return whole if len(whole) <= longest else whole[: longest - 1].rstrip() + "…"
