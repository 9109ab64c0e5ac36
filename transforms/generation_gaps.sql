-- The first plant, trace and month with no usable energy, and how many there are.
WITH months AS (
    SELECT unnest(generate_series(
        min(period_start)::TIMESTAMP, max(period_start)::TIMESTAMP, INTERVAL 1 MONTH
    )) AS period_start
    FROM energy
)
SELECT slot, trace, period_start AS month_start, value, count(*) OVER () AS gaps
FROM (SELECT DISTINCT slot FROM shares)
CROSS JOIN traces
CROSS JOIN months
LEFT JOIN energy USING (slot, trace, period_start)
WHERE value IS NULL OR value < 0
ORDER BY trace, period_start, slot
LIMIT 1;
