SELECT study, measure, result FROM (
    SELECT
        1 AS section, -rate_usd_per_kwh AS rank, study,
        format('{} rate, {}', year, replace(scenario, '_', ' ')) AS measure,
        format('{:.2f} cents/kWh', rate_usd_per_kwh * 100) AS result
    FROM marts.rates
    QUALIFY year = max(year) OVER (PARTITION BY study)
    UNION ALL
    SELECT
        2, -self_sufficiency_pct, study,
        format('a year as {}', replace(policy, '_', ' ')),
        format('{:.0f}% renewable, {:,.0f} L diesel', self_sufficiency_pct, fuel_l)
    FROM marts.dispatch_yearly
    QUALIFY year = max(year) OVER (PARTITION BY study)
    UNION ALL
    SELECT
        2.5, annualized_cost_usd, study,
        format('{} plan', replace(scenario, '_', ' ')),
        coalesce(
            format('${:,.0f} annualized, {:.1f}% unserved', annualized_cost_usd, unserved_pct), status
        )
    FROM marts.expansion_plans
    UNION ALL
    SELECT
        3, -median_usd, study,
        format('{}, median cost to {}', facility, year(last_month)),
        format('${:.2f} bn', median_usd / 1e9)
            || if(is_synthetic, ', synthetic river', '')
            || if(allocation_is_estimate, '*', '')
    FROM marts.supplemental_cost_summary
    UNION ALL
    SELECT DISTINCT 4, 0, '', '', '* on estimated allocations'
    FROM marts.supplemental_cost_summary
    WHERE allocation_is_estimate
)
ORDER BY section, study, rank;
