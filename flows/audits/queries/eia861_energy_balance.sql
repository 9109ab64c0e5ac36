SELECT year::VARCHAR AS subject, mismatch(sum(total_sources_mwh), sum(total_disposition_mwh)) AS energy
FROM core.eia861_operations
GROUP BY year;
