WITH builds AS (
    SELECT study, scenario, sum(capital_usd + fixed_om_usd) AS builds_usd
    FROM marts.expansion_builds
    GROUP BY ALL
), phases AS (
    SELECT
        study, scenario,
        sum(capital_usd + fixed_om_usd) AS owning_usd,
        sum(capital_usd + fixed_om_usd + running_usd) AS parts_usd,
        sum(annualized_cost_usd) AS phases_usd
    FROM marts.expansion_phases
    GROUP BY ALL
)
SELECT
    concat_ws(' ', study, scenario) AS subject,
    mismatch(owning_usd, builds_usd) AS sum_of_builds,
    mismatch(phases_usd, parts_usd) AS sum_of_parts,
    mismatch(annualized_cost_usd, phases_usd) AS sum_of_phases
FROM marts.expansion_plans
FULL JOIN phases USING (study, scenario)
FULL JOIN builds USING (study, scenario)
ORDER BY subject;
