-- Each utility's years, summed over its states. A figure that a state lacks leaves the sum unknown.
WITH homes AS (
    SELECT year, utility_id, sum(customers) AS households, sum(sales_mwh) AS household_mwh
    FROM residential
    WHERE part <> 'C'
    GROUP BY ALL
), totals AS (
    SELECT
        year,
        utility_id,
        if(count(sales_mwh) = count(*), sum(sales_mwh), NULL) AS sales_mwh,
        if(count(revenue_usd) = count(*), sum(revenue_usd - delivery_revenue_usd), NULL)
            AS revenue_usd,
        sum(customers)::DOUBLE AS customers,
        coalesce(bool_or(is_provisional::BOOLEAN), false) AS is_provisional,
        min(repeats_year)::DOUBLE AS repeats_year
    FROM years
    LEFT JOIN repeats USING (year, utility_id, state)
    GROUP BY ALL
)
SELECT
    *,
    coalesce(sales_mwh > 0 AND repeats_year IS NULL, false) AS is_usable
FROM totals
LEFT JOIN homes USING (year, utility_id)
ORDER BY utility_id, year;
