SELECT
    concat_ws(' ', study, scenario) AS subject,
    max(mismatch(hydro_mwh + diesel_mwh, community_mwh + anchor_mwh)) AS supply,
    max(mismatch(total_mwh, community_mwh + anchor_mwh)) AS load,
    max(mismatch(hydro_mwh, least(hydro_mwh, hydro_cap_mwh))) AS cap
FROM marts.rates
GROUP BY study, scenario
ORDER BY subject;
