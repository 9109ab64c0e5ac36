SELECT 'spot_prices' AS subject, date_diff('month', max(month_start), current_date) AS months
FROM marts.spot_prices_monthly
HAVING count(*) > 0;
