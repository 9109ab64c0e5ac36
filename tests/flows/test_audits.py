import duckdb
import pandas as pd
import pytest

from flows.audits.rules import MACROS
from flows.audits.suite import judge
from flows.registry import AUDITS

DAMAGE = [
    ("rates_energy_balance", "rates SET diesel_mwh = diesel_mwh + 1", "town status_quo"),
    ("rates_cost_balance", "rates SET total_cost_usd = total_cost_usd + 1", "town status_quo"),
    ("rates_cost_balance", "rates SET rate_usd_per_kwh = rate_usd_per_kwh * 1.001", "town"),
    ("exposure_cost_balance", "supplemental_cost_yearly SET supplemental_cost_usd = 1", "river"),
    ("exposure_cost_balance", "supplemental_cost_summary SET traces = 2", "river hoover"),
    ("exposure_quartile_order", "supplemental_cost_summary SET q1_usd = q3_usd + 1", "river crsp"),
    ("exposure_quartile_order", "supplemental_cost_summary SET median_usd = NULL", "river crsp"),
    ("dispatch_energy_balance", "dispatch_steps SET curtailed_kwh = 0", "village microgrid 2023"),
    ("dispatch_energy_balance", "dispatch_demand SET demand_kwh = 1", "village"),
    ("dispatch_battery_balance", "dispatch_yearly SET battery_loss_kwh = 0", "village microgrid"),
    ("dispatch_cost_balance", "dispatch_yearly SET fuel_cost_usd = 0", "village microgrid"),
    ("dispatch_cost_balance", "dispatch_yearly SET blended_usd_per_kwh = NULL", "village"),
]


def test_every_audit_passes_a_sound_release_and_is_shown_to_fail_below(first_release):
    passed = first_release.rows("SELECT audit FROM meta.checks WHERE status = 'passed'")
    assert {name for (name,) in passed} == set(AUDITS) == {name for name, _, _ in DAMAGE}


@pytest.mark.parametrize(("name", "damage", "subject"), DAMAGE)
def test_an_audit_fails_on_damaged_rows_and_names_them(project, name, damage, subject):
    with duckdb.connect(project.path / "warehouse.duckdb") as connection:
        connection.execute(f"UPDATE history.{damage}; {MACROS}")
        verdict = judge(AUDITS[name], connection.sql(AUDITS[name].query).df())
    assert verdict.status == "failed"
    assert subject in verdict.detail


def test_an_audit_that_cannot_run_has_crashed_and_not_failed():
    verdict = judge(
        AUDITS["exposure_quartile_order"], pd.DataFrame({"subject": ["a"], "min_usd": [1]})
    )
    assert verdict.status == "crashed"
