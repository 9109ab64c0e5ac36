-- A thin hub skips months as a matter of course. A month that all hubs skip is a missing file.
WITH months AS (
    SELECT unnest(generate_series(min(month_start), max(month_start), INTERVAL 1 MONTH)) AS month_start
    FROM marts.spot_prices_monthly
)
SELECT
    year(month_start)::VARCHAR AS subject,
    count(*) FILTER (month_start NOT IN (SELECT month_start FROM marts.spot_prices_monthly)) AS months
FROM months
GROUP BY ALL;
