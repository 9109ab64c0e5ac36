WITH trades AS (
    SELECT DISTINCT
        hub, trade_date, delivery_start, delivery_end, price_usd_per_mwh, volume_mwh, is_monthly
    FROM prices
    WHERE price_usd_per_mwh <> 0
    -- A given monthly price stands in only where the month has no daily ones.
    QUALIFY is_monthly = min(is_monthly) OVER (PARTITION BY hub, date_trunc('month', trade_date))
    ORDER BY ALL
)
SELECT
    year(trade_date) AS year,
    month(trade_date) AS month,
    date_trunc('month', trade_date)::DATE AS month_start,
    hub,
    avg(price_usd_per_mwh) AS price_usd_per_mwh,
    nullif(count(DISTINCT trade_date) FILTER (NOT is_monthly), 0) AS trade_days
FROM trades
GROUP BY ALL;
