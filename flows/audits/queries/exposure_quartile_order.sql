WITH pairs AS (
    SELECT
        concat_ws(' ', study, ensemble, facility) AS subject,
        unnest([min_usd, q1_usd, median_usd, q3_usd]) AS lower,
        unnest([q1_usd, median_usd, q3_usd, max_usd]) AS upper
    FROM marts.supplemental_cost_summary
)
SELECT subject, max(CASE WHEN lower <= upper THEN 0 ELSE mismatch(lower, upper) END) AS out_of_order
FROM pairs
GROUP BY subject;
