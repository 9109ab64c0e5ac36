-- How far two figures are apart, as a share of the larger, or of 1 near zero. Two unknowns agree;
-- an unknown and a figure do not.
CREATE OR REPLACE TEMP MACRO mismatch(a, b) AS CASE
    WHEN a IS NULL AND b IS NULL THEN 0
    ELSE coalesce(abs(a - b) / greatest(abs(a), abs(b), 1), 1)
END;

-- The same for drift, where a figure may well be far below 1.
CREATE OR REPLACE TEMP MACRO moved(a, b) AS CASE
    WHEN a IS NOT DISTINCT FROM b THEN 0
    ELSE coalesce(abs(a - b) / greatest(abs(a), abs(b)), 1)
END;

-- The versions of the newest release (0) that the one before it (1) lacks, or the other way round.
CREATE OR REPLACE TEMP MACRO changed_versions(ago) AS TABLE
    WITH last_two AS (
        SELECT *, (SELECT max(release) FROM meta.releases) - release AS age
        FROM meta.partitions
        WHERE age <= 1
    )
    SELECT partition, version_id, row_count
    FROM last_two
    WHERE age = ago AND version_id NOT IN (SELECT version_id FROM last_two WHERE age <> ago);
