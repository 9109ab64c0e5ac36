SELECT
    partition AS subject,
    CASE
        -- These grow as time passes or as years are added.
        WHEN new.row_count > old.row_count
            AND regexp_matches(partition, '^(spot_prices|weather|series)/|^eia861/repeats$') THEN 0
        ELSE moved(old.row_count, new.row_count)
    END AS row_count
FROM changed_versions(1) AS old
JOIN changed_versions(0) AS new USING (partition);
