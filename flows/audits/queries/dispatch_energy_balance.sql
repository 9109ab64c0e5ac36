WITH steps AS (
    SELECT
        study, policy, year(start_local) AS year,
        max(mismatch(
            pv_kwh + wind_kwh + battery_discharge_kwh + grid_import_kwh + generator_kwh + unmet_kwh,
            demand_kwh + battery_charge_kwh + grid_export_kwh + curtailed_kwh + generator_dumped_kwh
        )) AS worst_step,
        sum(demand_kwh) AS steps_kwh
    FROM marts.dispatch_steps
    GROUP BY ALL
), components AS (
    SELECT study, year, sum(demand_kwh) AS components_kwh FROM marts.dispatch_demand GROUP BY ALL
)
SELECT
    concat_ws(' ', study, policy, year) AS subject,
    worst_step,
    mismatch(
        pv_kwh + wind_kwh + battery_discharge_kwh + grid_import_kwh + generator_kwh + unmet_kwh,
        demand_kwh + battery_charge_kwh + grid_export_kwh + curtailed_kwh + generator_dumped_kwh
    ) AS whole_year,
    mismatch(demand_kwh, steps_kwh) AS sum_of_steps,
    mismatch(demand_kwh, components_kwh) AS sum_of_components
FROM marts.dispatch_yearly
FULL JOIN steps USING (study, policy, year)
FULL JOIN components USING (study, year)
ORDER BY subject;
