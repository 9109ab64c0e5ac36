-- The price of replacement power in each month of the year.
SELECT
    month,
    count(*) AS hubs,
    avg(price_usd_per_mwh) AS hub_mean_usd_per_mwh,
    avg(price_usd_per_mwh) * (1 + $uplift::DOUBLE) AS price_usd_per_mwh
FROM hub_prices
WHERE list_contains($hubs, hub::VARCHAR)
GROUP BY month
ORDER BY month;
