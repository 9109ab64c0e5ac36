-- A filing whose three totals all equal those of an earlier year was almost surely carried over.
SELECT
    later.year,
    utility_id,
    state,
    any_value(later.utility_name::VARCHAR) AS utility_name,
    min(earlier.year) AS repeats_year
FROM years AS later
JOIN years AS earlier USING (utility_id, state, revenue_usd, sales_mwh)
WHERE earlier.year < later.year
    AND earlier.customers IS NOT DISTINCT FROM later.customers
    AND sales_mwh > 0
GROUP BY ALL
ORDER BY ALL;
