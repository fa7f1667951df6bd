"""A finding's code, subject and severity, which a run and a region both store beside its text."""

import json
from collections.abc import Sequence
from itertools import chain, repeat

import numpy as np
import sqlalchemy as sa

from bloodnet.findings import Code, Finding, Severity
from bloodnet.store.rows import Values
from bloodnet.store.schema.runs import warnings
from bloodnet.store.stored_values import as_text

_FIELDS = ("code", "subject", "severity")
_CODES: dict[object, Code] = {code.value: code for code in Code}
_SEVERITIES: dict[object, Severity] = {severity.value: severity for severity in Severity}


def finding_columns(findings: Sequence[Finding]) -> dict[str, Values]:
    """The unsealed columns of the table `warnings`."""
    return {name: np.array([str(getattr(one, name)) for one in findings], object) for name in _FIELDS}


def read_run_findings(connection: sa.Connection, run_id: int) -> list[Finding]:
    query = sa.select(*warnings.c["warning", *_FIELDS]).filter_by(run_id=run_id).order_by("position")
    return [_finding(*row) for row in connection.execute(query)]


def findings_json(findings: Sequence[Finding]) -> str:
    """The column `findings` of the table `regions`."""
    return json.dumps([[getattr(one, name) for name in _FIELDS] for one in findings])


def findings_from_json(texts: str, fields: str | None) -> tuple[Finding, ...]:
    """From a region's columns `warnings` and `findings`. A warning with no entry gets the default code."""
    of_each = chain(json.loads(fields or "[]"), repeat((None, None, None)))
    return tuple(_finding(text, *own) for text, own in zip(json.loads(texts), of_each, strict=False))


def _finding(text: str, code: object, subject: object, severity: object) -> Finding:
    """No seal guards these fields, so a value that is null or unknown is read as the default."""
    return Finding(
        _CODES.get(code, Code.EARLIER_RELEASE),
        as_text(subject or ""),
        text,
        _SEVERITIES.get(severity, Severity.WARNING),
    )
