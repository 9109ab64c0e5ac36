-- How far two figures are apart, as a share of the larger, or of 1 near zero. Two unknowns agree;
-- an unknown and a figure do not.
CREATE OR REPLACE TEMP MACRO mismatch(a, b) AS CASE
    WHEN a IS NULL AND b IS NULL THEN 0
    ELSE coalesce(abs(a - b) / greatest(abs(a), abs(b), 1), 1)
END;
