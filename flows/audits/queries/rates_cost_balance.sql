SELECT
    concat_ws(' ', study, scenario) AS subject,
    max(mismatch(
        total_cost_usd,
        fixed_cost_usd + debt_service_usd
            + hydro_mwh * wholesale_usd_per_mwh + diesel_mwh * diesel_usd_per_mwh
    )) AS cost,
    max(mismatch(revenue_usd, if(is_at_rate_floor, greatest(revenue_usd, total_cost_usd), total_cost_usd)))
        AS revenue
FROM (
    SELECT *, rate_usd_per_kwh * community_mwh * 1000 + anchor_revenue_usd AS revenue_usd
    FROM marts.rates
)
GROUP BY study, scenario
ORDER BY subject;
