"""The column loss of links, to multipliers. Neither may be taken for the other."""

import re
from dataclasses import replace

import numpy as np

from bloodnet.findings import Code, FindingLog, quoted
from bloodnet.model.arrays import Flags, Floats
from bloodnet.region.rules import TOTAL_LOSS, one_minus
from bloodnet_etl.read.tables.number_columns import NumberReader
from bloodnet_etl.read.tables.table import Table

LIKELY_SHARE = 0.2  # under "Loss %", 0.08 is most likely a cell that Excel shows as 8%; 0.5 is not 50%
PERCENT = re.compile(r"%|percent|pct", re.IGNORECASE)


def with_losses(multiplier: Floats, table: Table, numbers: NumberReader, findings: FindingLog) -> Floats:
    """The multipliers of links, with 1 − loss where a row gives only that. NaN is a blank."""
    loss = _losses(table, multiplier, numbers, findings) if "loss" in table.cells else multiplier * np.nan
    findings.refuse(*table.faults("loss", loss == 1, lambda _: TOTAL_LOSS))

    def disagreement(at: int) -> str:
        return (
            f"a loss of {_percent(loss[at])} is a multiplier of {1 - loss[at]:.10g}, and the row gives "
            f"{multiplier[at]:.10g}. Correct one, or leave one blank."
        )

    findings.refuse(*table.faults("loss", _disagree(multiplier, loss), disagreement))
    for at in map(int, np.flatnonzero((multiplier < 0.5) & np.isnan(loss))):
        findings.warn(
            Code.LOW_MULTIPLIER,
            table.name,
            "A multiplier is the share that arrives, and these are under a half; the share that is lost "
            "goes in the column loss",
            f"{table.cell('multiplier', at)} ({multiplier[at]:.10g} loses {_percent(1 - multiplier[at])})",
        )
    for at in map(int, np.flatnonzero((loss > 0.5) & np.isnan(multiplier))):
        findings.warn(
            Code.HIGH_LOSS,
            table.name,
            "A loss is the share that does not arrive, and these are over a half; the share that arrives "
            "goes in the column multiplier",
            f"{table.cell('loss', at)} ({_percent(loss[at])})",
        )
    return np.where(np.isnan(multiplier), one_minus(loss), multiplier)


def _losses(table: Table, multiplier: Floats, numbers: NumberReader, findings: FindingLog) -> Floats:
    """As shares. Under a header that says percent, a plain 8 is 8%."""
    column, cells = table.declared["loss"], table.cells["loss"]
    if not PERCENT.search(table.headers["loss"]):
        return numbers.read(table, column)
    written = numbers.read(table, replace(column, high=100))
    plain = (written > 0) & ~cells.where(lambda text: "%" in text)
    as_percent = np.where(plain, written / 100, written)
    if not plain.any() or written[plain].max() >= 1:
        return as_percent
    if (plain & ~np.isnan(multiplier)).any():  # the multipliers settle it
        errors = [np.nansum(np.abs(1 - multiplier - loss)) for loss in (as_percent, written)]
        return as_percent if errors[0] < errors[1] else written
    at = int(np.argmax(np.where(plain, written, 0)))
    place, text, share = table.cell("loss", at), quoted(cells.text(at)), written[at]
    if share > LIKELY_SHARE:
        findings.refuse(
            f"{place}: {text} may be {_percent(share / 100)} or {_percent(share)}. Write a % sign after each "
            "loss, and call the column loss."
        )
    else:
        what = "Losses under 1 were read as shares; to say otherwise, write a % sign after each"
        findings.warn(Code.LOSSES_READ_AS_SHARES, table.name, what, f"{place} ({text} as {_percent(share)})")
    return written


def _disagree(multiplier: Floats, loss: Floats) -> Flags:
    """One may be the other rounded to whole percents or finer, as 3% is for a multiplier of 0.967."""
    arriving = one_minus(loss)
    differ = ~np.isnan(multiplier + loss)
    for digits in range(2, 10):
        is_rounded = (np.round(multiplier, digits) == multiplier) | (np.round(arriving, digits) == arriving)
        differ &= ~(is_rounded & (np.abs(multiplier - arriving) <= 0.500001 * 10.0**-digits))
    return differ & (np.abs(multiplier - arriving) > 1e-9)


def _percent(share: float) -> str:
    return f"{100 * share:.10g}%"
