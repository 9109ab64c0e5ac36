WITH held AS (SELECT DISTINCT ensemble, slot, trace FROM core.river_values),
slots AS (SELECT ensemble, count(*) AS traces FROM held GROUP BY ensemble, slot),
ensembles AS (SELECT ensemble, count(DISTINCT trace) AS traces FROM held GROUP BY ensemble)
SELECT ensemble AS subject, max(ensembles.traces - slots.traces) AS traces
FROM slots
JOIN ensembles USING (ensemble)
GROUP BY ensemble;
