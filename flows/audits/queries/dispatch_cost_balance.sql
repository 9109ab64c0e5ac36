WITH steps AS (
    SELECT
        study, policy, year(start_local) AS year,
        if(count(cash_cost_usd) = count(*), sum(cash_cost_usd), NULL) AS steps_usd
    FROM marts.dispatch_steps
    GROUP BY ALL
)
SELECT
    concat_ws(' ', study, policy, year) AS subject,
    mismatch(cash_cost_usd, grid_import_cost_usd + fuel_cost_usd - export_revenue_usd) AS cash,
    mismatch(cash_cost_usd, steps_usd) AS sum_of_steps,
    mismatch(total_cost_usd, cash_cost_usd + equipment_cost_usd) AS total,
    mismatch(
        blended_usd_per_kwh,
        (cash_cost_usd + if(renewable_used_kwh > 0, renewable_used_kwh * renewable_lcoe_usd_per_kwh, 0))
            / nullif(consumption_kwh, 0)
    ) AS blended
FROM marts.dispatch_yearly
FULL JOIN steps USING (study, policy, year)
ORDER BY subject;
