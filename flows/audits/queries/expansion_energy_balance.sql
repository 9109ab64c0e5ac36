WITH hours AS (
    SELECT study, scenario, phase, month, hour, sum(power_kw) AS met_kw, max(load_kw) AS load_kw
    FROM marts.expansion_dispatch
    GROUP BY ALL
)
SELECT
    concat_ws(' ', study, scenario, 'phase', phase) AS subject,
    max(mismatch(met_kw, load_kw)) AS worst_hour
FROM hours
GROUP BY ALL
ORDER BY subject;
