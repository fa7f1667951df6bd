"""Plan how much blood to collect and how to route it to hospitals, at least cost and risk.

The names in `__all__` are the public interface; see docs/python.md. Each is imported when first used,
because pandas, SQLAlchemy and scipy take seconds that `bloodnet --help` should not pay.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from bloodnet.errors import BloodnetError, DatabaseError, InputError, SolveError
from bloodnet.version import __version__

if TYPE_CHECKING:
    from bloodnet.model.network import Network
    from bloodnet.model.plan import Plan
    from bloodnet.model.run import Run
    from bloodnet.pipeline.auditing import diff, export, verify
    from bloodnet.pipeline.files import build_network, check, init, read_network
    from bloodnet.pipeline.loading import load
    from bloodnet.pipeline.planning import paths, run
    from bloodnet.pipeline.records import runs, show, sql, upgrade
    from bloodnet.pipeline.reporting import report
    from bloodnet.pipeline.scheduled import nightly
    from bloodnet.pipeline.studies import backtest, outages, sweep
    from bloodnet.solve.methods import solve

_HOMES = {
    "model.network": ["Network"],
    "model.plan": ["Plan"],
    "model.run": ["Run"],
    "pipeline.auditing": ["diff", "export", "verify"],
    "pipeline.files": ["build_network", "check", "init", "read_network"],
    "pipeline.loading": ["load"],
    "pipeline.planning": ["paths", "run"],
    "pipeline.records": ["runs", "show", "sql", "upgrade"],
    "pipeline.reporting": ["report"],
    "pipeline.scheduled": ["nightly"],
    "pipeline.studies": ["backtest", "outages", "sweep"],
    "solve.methods": ["solve"],
}

__all__ = [
    "BloodnetError",
    "DatabaseError",
    "InputError",
    "Network",
    "Plan",
    "Run",
    "SolveError",
    "__version__",
    "backtest",
    "build_network",
    "check",
    "diff",
    "export",
    "init",
    "load",
    "nightly",
    "outages",
    "paths",
    "read_network",
    "report",
    "run",
    "runs",
    "show",
    "solve",
    "sql",
    "sweep",
    "upgrade",
    "verify",
]

# Two functions share their names with subpackages. Python binds a subpackage here on its first import
# only, so importing both (empty) packages now and unbinding them leaves the names to the functions.
for _name in ("report", "solve"):
    import_module(f"bloodnet.{_name}")
    globals().pop(_name, None)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"bloodnet.{home}"), name)
        raise AttributeError(f"module 'bloodnet' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
