SELECT concat_ws(' ', series, column_name) AS subject, 1 - count(value) / count(*) AS share
FROM core.series_values
GROUP BY series, column_name;
