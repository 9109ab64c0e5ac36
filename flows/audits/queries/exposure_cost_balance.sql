WITH months AS (
    SELECT
        study, ensemble, facility, trace,
        sum(greatest(allocation_mwh - generation_mwh, 0) * price_usd_per_mwh) AS bought_usd,
        sum(supplemental_cost_usd) AS months_usd
    FROM marts.supplemental_cost_monthly
    GROUP BY ALL
), years AS (
    SELECT study, ensemble, facility, trace, sum(supplemental_cost_usd) AS years_usd
    FROM marts.supplemental_cost_yearly
    GROUP BY ALL
)
SELECT
    concat_ws(' ', study, ensemble, facility) AS subject,
    max(mismatch(months_usd, bought_usd)) AS by_month,
    max(mismatch(years_usd, bought_usd)) AS by_year,
    max(mismatch(supplemental_cost_usd, bought_usd)) AS by_trace,
    mismatch(any_value(traces), count(*)) AS trace_count,
    mismatch(any_value(median_usd), median(bought_usd)) AS median
FROM months
FULL JOIN years USING (study, ensemble, facility, trace)
FULL JOIN marts.supplemental_cost_by_trace USING (study, ensemble, facility, trace)
FULL JOIN marts.supplemental_cost_summary USING (study, ensemble, facility)
GROUP BY study, ensemble, facility
ORDER BY subject;
