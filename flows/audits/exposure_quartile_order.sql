SELECT
    concat_ws(' ', study, ensemble, facility) AS subject,
    min_usd, q1_usd, median_usd, q3_usd, max_usd
FROM marts.supplemental_cost_summary
ORDER BY subject;
