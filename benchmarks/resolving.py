"""Where a re-solve's time goes, by cProfile: the mean over the solver benchmark's scenarios."""

import cProfile
import pstats

from benchmarks.networks import synthetic_network
from benchmarks.solver import KINDS, SIZES, print_table, scenarios, time_solve
from bloodnet.model.network import Network
from bloodnet.model.plan import Plan
from bloodnet.solver.methods import solve


def main() -> None:
    rows = []
    for hospitals, _, closures in SIZES:
        for kind in list(KINDS)[1:]:
            network = synthetic_network(hospitals, 1, *KINDS[kind])
            plan, (moved, closed) = solve(network), scenarios(network, closures)
            label = [f"{len(network.links.id):,}", kind]
            rows.append([*label, "±5% demand", *_profile(moved, plan)])
            rows.append([*label, "one closed", *_profile(closed, plan)])
    print_table("Profile", "links | costs | change | Newton steps | Newton | PIQP | certificate | rest", rows)


def _profile(variants: list[Network], start: Plan) -> list[str]:
    with cProfile.Profile() as profile:
        for variant in variants:
            time_solve(variant, start)
    calls = pstats.Stats(profile).get_stats_profile().func_profiles
    shares = [
        calls[name].cumtime / calls["time_solve"].cumtime if name in calls else 0
        for name in ("newton", "_interior_point", "certify")
    ]
    steps = int(calls["factorize"].ncalls) / len(variants)
    return [f"{steps:.0f}", *(f"{share:.0%}" for share in (*shares, 1 - sum(shares)))]
