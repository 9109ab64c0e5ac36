SELECT
    year(trade_date) AS year,
    month(trade_date) AS month,
    date_trunc('month', trade_date)::DATE AS month_start,
    hub,
    avg(price_usd_per_mwh) AS price_usd_per_mwh,
    nullif(count(DISTINCT trade_date) FILTER (NOT is_monthly), 0) AS trade_days
FROM trades
GROUP BY ALL;
