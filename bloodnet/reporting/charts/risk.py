"""The shades that stand for a chance of running short."""

from bisect import bisect_right

_STEPS = (0.01, 0.05, 0.1, 0.25)
_NAMES = ("under 1%", "1–5%", "5–10%", "10–25%", "25% or more")


def risk_shade(chance: float) -> int:
    """The number in its class, `shade-0` to `shade-4`."""
    return bisect_right(_STEPS, chance)


def risk_keys(shape: str = "") -> list[tuple[str, str]]:
    """For a legend."""
    return [(f"{shape} shade-{shade}", name) for shade, name in enumerate(_NAMES)]
