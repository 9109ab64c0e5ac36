WITH parts AS (
    SELECT year, state, revenue_usd, sales_mwh, customers
    FROM marts.utility_years
    WHERE form = 'long'
    UNION ALL
    SELECT year, state, revenue_usd, if(part = 'C', 0, sales_mwh), if(part = 'C', 0, customers)
    FROM core.eia861_sales
    WHERE form = 'long' AND customer_class = 'total' AND coalesce(utility_id, 88888) IN (88888, 99999)
), summed AS (
    SELECT year, state, sum(COLUMNS(* EXCLUDE (year, state))) FROM parts GROUP BY year, state
)
SELECT
    year::VARCHAR AS subject,
    max(mismatch(coalesce(whole.revenue_usd, 0), coalesce(summed.revenue_usd, 0))) AS revenue,
    max(mismatch(coalesce(whole.sales_mwh, 0), coalesce(summed.sales_mwh, 0))) AS sales,
    max(mismatch(coalesce(whole.customers, 0), coalesce(summed.customers, 0))) AS customers
FROM marts.state_years AS whole
FULL JOIN summed USING (year, state)
GROUP BY year;
