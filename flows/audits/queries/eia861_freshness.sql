SELECT 'eia861' AS subject, date_diff('month', make_date(max(year), 12, 31), current_date) AS months
FROM core.eia861_sales
HAVING count(*) > 0;
