-- Between a variable's first value and its last. What was filled counts as missing.
WITH known AS (
    UNPIVOT core.weather ON ghi_w_m2, temp_air_c, wind_speed_m_s INTO NAME variable VALUE value
)
SELECT
    concat_ws(' ', site, variable) AS subject,
    1 - count(*) FILTER (NOT contains(coalesce(filled_columns, ''), variable)) * any_value(step_minutes) / if(
        any_value(is_typical_year),
        365 * 1440,
        date_diff('minute', min(start_utc), max(start_utc)) + any_value(step_minutes)
    ) AS share
FROM known
JOIN core.weather_sites USING (site)
GROUP BY site, variable;
