"""`wattshed plan`."""

import sys
from pathlib import Path

from flows.plan import plan_from_published
from flows.project import load_project
from wattshed.printing import print_table


def show_plan(folder: Path) -> None:
    plan = plan_from_published(load_project(folder))
    for partition, message in plan.warnings:
        print(f"warning: {partition}: {message}", file=sys.stderr)
    if not plan.has_work:
        print("Nothing to do: everything is up to date.")
        return
    rows = [(name, "compute", "; ".join(reasons)) for name, reasons in plan.stale.items()]
    rows += [(name, "maybe", f"if {' or '.join(p)} changes") for name, p in plan.waiting.items()]
    rows += [(name, "remove", "not in the project file; stays in history") for name in plan.removed]
    print_table(("partition", "action", "why"), rows)
    if current := len(plan.steps) - len(plan.stale) - len(plan.waiting):
        print(f"\nUp to date: {current} of {len(plan.steps)}.")
