-- Short forms are already inside the long form's adjustment rows, so they add nothing here.
SELECT
    year,
    state,
    bool_or(is_territory) AS is_territory,
    bool_or(is_provisional) AS is_provisional,
    sum(revenue_usd) AS revenue_usd,
    sum(sales_mwh) FILTER (part <> 'C') AS sales_mwh,
    (sum(customers) FILTER (part <> 'C'))::BIGINT AS customers
FROM sales
WHERE customer_class = 'total' AND form = 'long'
GROUP BY year, state;
