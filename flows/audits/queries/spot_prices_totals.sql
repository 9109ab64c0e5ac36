WITH published AS (
    SELECT year(trade_date) AS year, month(trade_date) AS month, hub,
        nullif(count(DISTINCT trade_date) FILTER (NOT is_monthly), 0) AS trade_days
    FROM core.spot_prices
    WHERE price_usd_per_mwh <> 0
    GROUP BY ALL
), daily AS (
    SELECT year(trade_date) AS year, month(trade_date) AS month, hub,
        avg(price_usd_per_mwh) AS price_usd_per_mwh
    FROM marts.spot_prices_daily
    GROUP BY ALL
)
SELECT
    year::VARCHAR AS subject,
    max(mismatch(monthly.price_usd_per_mwh, daily.price_usd_per_mwh)) AS mean,
    max(mismatch(monthly.trade_days, published.trade_days)) AS trade_days
FROM marts.spot_prices_monthly AS monthly
FULL JOIN daily USING (year, month, hub)
FULL JOIN published USING (year, month, hub)
GROUP BY year;
