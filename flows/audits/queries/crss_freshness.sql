-- Older runs are kept for comparison, so only the newest counts.
WITH ensembles AS (
    SELECT min(period_start) AS first FROM core.river_values WHERE NOT is_synthetic GROUP BY ensemble
)
SELECT 'crss' AS subject, date_diff('month', max(first)::DATE, current_date) AS months
FROM ensembles
HAVING count(first) > 0;
