SELECT
    facility,
    trace,
    period_start::DATE AS month_start,
    sum(value * units.mwh * share) AS generation_mwh
FROM energy
JOIN shares USING (slot)
JOIN units ON units.unit = upper(energy.unit)
GROUP BY ALL;
