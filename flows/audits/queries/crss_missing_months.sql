-- NaN is how RiverWare writes a slot that does not apply, so only absent rows count.
WITH series AS (
    SELECT ensemble, slot, count(*) AS months, min(period_start) AS first, max(period_start) AS last
    FROM core.river_values
    WHERE step = '1 month' AND period_start IS NOT NULL
    GROUP BY ensemble, slot, trace
), slots AS (
    SELECT ensemble, date_diff('month', min(first), max(last)) + 1 - min(months) AS months
    FROM series
    GROUP BY ensemble, slot
)
SELECT ensemble AS subject, max(months) AS months FROM slots GROUP BY ensemble;
