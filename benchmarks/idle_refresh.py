"""Times a refresh with nothing to do beside the imports that it cannot avoid.

Usage: python benchmarks/idle_refresh.py PROJECT
"""

import subprocess
import sys
import time
from statistics import median

ROUNDS = 9


def seconds(*arguments: str) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main(project: str) -> None:
    refresh = "-m", "wattshed", "refresh", "--project", project
    seconds(*refresh)  # brings the project up to date
    rounds = [
        (seconds(*refresh), seconds("-c", "import pandas, duckdb, pandera")) for _ in range(ROUNDS)
    ]
    idle, imports = map(median, zip(*rounds, strict=True))
    print(f"idle refresh {idle:.2f} s, imports {imports:.2f} s, ratio {idle / imports:.2f}")


if __name__ == "__main__":
    main(sys.argv[1])
