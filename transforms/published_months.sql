SELECT month(trade_date) AS month, hub, avg(price_usd_per_mwh) AS price_usd_per_mwh
FROM workbook
GROUP BY ALL;
