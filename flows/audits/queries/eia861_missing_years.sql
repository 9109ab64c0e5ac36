WITH years AS (SELECT DISTINCT year FROM core.eia861_sales)
SELECT year::VARCHAR AS subject, coalesce(year - lag(year) OVER (ORDER BY year) - 1, 0) AS years_before
FROM years;
