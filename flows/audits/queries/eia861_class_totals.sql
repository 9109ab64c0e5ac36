WITH states AS (
    SELECT
        year,
        mismatch(
            sum(revenue_usd) FILTER (customer_class = 'total'),
            sum(revenue_usd) FILTER (customer_class <> 'total')
        ) AS revenue,
        mismatch(
            sum(sales_mwh) FILTER (customer_class = 'total'),
            sum(sales_mwh) FILTER (customer_class <> 'total')
        ) AS sales
    FROM core.eia861_sales
    WHERE form = 'long'
    GROUP BY year, state
)
SELECT year::VARCHAR AS subject, max(revenue) AS revenue, max(sales) AS sales
FROM states
GROUP BY year;
