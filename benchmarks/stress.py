"""Certify 1,000 seeded random networks that mix everything over eight orders of magnitude."""

import time
from dataclasses import astuple

import numpy as np

from benchmarks.networks import awkward_network
from bloodnet.errors import SolveError
from bloodnet.solver.methods import solve

NETWORKS = 1000


def main() -> None:
    began, errors, failures = time.process_time(), [], []
    for seed in range(NETWORKS):
        try:
            errors.append(astuple(solve(awkward_network(seed)).certificate)[:3])
        except SolveError as error:
            failures.append(f"Seed {seed}: {error}")
    worst = " | ".join(f"{error:.0e}" for error in np.max(errors, axis=0))
    verdict = "**missed**" if failures else "met"
    print("| networks | certified | worst balance | worst gap | worst mismatch | CPU time | target: all |")
    print("| --- " * 7 + "|")
    print(f"| {NETWORKS:,} | {len(errors):,} | {worst} | {time.process_time() - began:.0f} s | {verdict} |")
    for failure in failures:
        print(f"\n{failure}")
