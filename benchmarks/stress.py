"""Certify 1,000 seeded random networks that mix everything over eight orders of magnitude."""

import time
from collections.abc import Callable
from dataclasses import astuple

import numpy as np

from benchmarks.networks import awkward_network, with_service_levels
from bloodnet.errors import SolveError
from bloodnet.model.network import Network
from bloodnet.solver.methods import solve

NETWORKS = 1000


def main() -> None:
    print("| networks | certified | worst balance | worst gap | worst mismatch | CPU time | target: all |")
    print("| --- " * 7 + "|")
    failures = _print_row("with penalties", awkward_network)
    failures += _print_row(
        "with service levels", lambda seed: with_service_levels(awkward_network(seed), seed)
    )
    for failure in failures:
        print(f"\n{failure}")


def _print_row(label: str, network_of: Callable[[int], Network]) -> list[str]:
    began, errors, failures = time.process_time(), [], []
    for seed in range(NETWORKS):
        try:
            errors.append(astuple(solve(network_of(seed)).certificate)[:3])
        except SolveError as error:
            failures.append(f"Seed {seed}, {label}: {error}")
    worst = " | ".join(f"{error:.0e}" for error in np.max(errors, axis=0))
    verdict, seconds = "**missed**" if failures else "met", time.process_time() - began
    print(f"| {NETWORKS:,} {label} | {len(errors):,} | {worst} | {seconds:.0f} s | {verdict} |")
    return failures
