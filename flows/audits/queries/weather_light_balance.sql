SELECT site AS subject, greatest(sum(dhi_w_m2) / greatest(sum(ghi_w_m2), 1) - 1, 0) AS excess
FROM core.weather
WHERE ghi_w_m2 IS NOT NULL AND dhi_w_m2 IS NOT NULL
GROUP BY site;
