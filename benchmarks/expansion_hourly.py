"""Times the hourly method against the single MILP: python benchmarks/expansion_hourly.py PROFILES

The case is renewables_small_units, with a lossless battery that starts each phase empty.
Both stop at a gap of 0.1%.
"""

import sys
from pathlib import Path
from time import perf_counter

from ingest.profiles import read_profiles
from ingest.source import SourceFile
from models.expansion.decomposition import solve_by_cuts
from models.expansion.formulation import solve_whole
from models.expansion.parameters import Expansion
from models.expansion.problem import problem_of
from models.expansion.profiles import profiles_of
from models.expansion.technologies import SCENARIOS, Technology


def main(path: Path) -> None:
    rows, _ = read_profiles(SourceFile(path, path.name), ["pv", "wind", "hydrokinetic"])
    lossless = {"battery": Technology(charge_efficiency=1, discharge_efficiency=1)}
    settings = Expansion(battery_start="empty", technologies=lossless, gap=1e-3, time_limit_s=900)
    problem = problem_of(settings, SCENARIOS["renewables_small_units"], profiles_of(rows))
    runs = {"cuts, first": solve_by_cuts, "cuts, again": solve_by_cuts, "one MILP": solve_whole}
    seconds = {}
    for name, solve in runs.items():
        start, found = perf_counter(), solve(problem)
        seconds[name] = perf_counter() - start
        print(f"{name}: {seconds[name]:.2f} s, {found.cost_usd:.0f} USD", found.status, found.gap)
    print(f"ratio {seconds['one MILP'] / seconds['cuts, first']:.0f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
