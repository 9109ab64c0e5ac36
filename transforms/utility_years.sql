-- Part C delivers what part B sold: its revenue counts, its energy and customers do not.
SELECT
    year,
    utility_id,
    state,
    form,
    bool_or(is_territory) AS is_territory,
    bool_or(is_provisional) AS is_provisional,
    min(utility_name::VARCHAR) AS utility_name,
    min(ownership::VARCHAR) AS ownership,
    sum(sales.revenue_usd) AS revenue_usd,
    sum(if(part = 'C', 0, sales.sales_mwh)) AS sales_mwh,
    sum(if(part = 'C', 0, customers))::BIGINT AS customers,
    coalesce(sum(sales.revenue_usd) FILTER (part = 'C'), 0) AS delivery_revenue_usd,
    coalesce(sum(sales.sales_mwh) FILTER (part = 'C'), 0) AS delivery_mwh,
    sum(sales.revenue_usd) FILTER (part <> 'C')
        / nullif(sum(sales.sales_mwh) FILTER (part <> 'C') * 1000, 0) AS rate_usd_per_kwh
FROM sales
-- 99999 is a state's adjustment; 88888 and a blank number are withheld.
WHERE customer_class = 'total' AND utility_id NOT IN (88888, 99999)
GROUP BY year, utility_id, state, form
-- A utility that is on both forms counts once, by the long one.
QUALIFY row_number() OVER (PARTITION BY year, utility_id, state ORDER BY form) = 1;
