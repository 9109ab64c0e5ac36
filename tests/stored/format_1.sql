-- A warehouse as format 1 was first stored: two releases of the synthetic project in
-- tests/projects.py, without the dictionary's rows. Never change it: it stands for users' files.
CREATE SCHEMA core;
CREATE SCHEMA history;
CREATE SCHEMA marts;
CREATE SCHEMA meta;
CREATE TABLE history.dispatch_demand(study VARCHAR, "year" BIGINT, component VARCHAR, is_synthetic BOOLEAN, is_typical_year BOOLEAN, price_regime VARCHAR, demand_kwh DOUBLE, version_id VARCHAR);
CREATE TABLE history.dispatch_steps(study VARCHAR, "policy" VARCHAR, start_local TIMESTAMP, is_synthetic BOOLEAN, is_typical_year BOOLEAN, step_minutes BIGINT, demand_kwh DOUBLE, pv_kwh DOUBLE, wind_kwh DOUBLE, battery_charge_kwh DOUBLE, battery_discharge_kwh DOUBLE, battery_loss_kwh DOUBLE, grid_import_kwh DOUBLE, grid_export_kwh DOUBLE, generator_kwh DOUBLE, generator_dumped_kwh DOUBLE, generator_hours DOUBLE, fuel_l DOUBLE, curtailed_kwh DOUBLE, unmet_kwh DOUBLE, grid_import_cost_usd DOUBLE, fuel_cost_usd DOUBLE, export_revenue_usd DOUBLE, cash_cost_usd DOUBLE, battery_stored_kwh DOUBLE, battery_soc DOUBLE, version_id VARCHAR);
CREATE TABLE history.dispatch_yearly(study VARCHAR, "policy" VARCHAR, "year" BIGINT, is_synthetic BOOLEAN, is_typical_year BOOLEAN, step_minutes BIGINT, demand_kwh DOUBLE, pv_kwh DOUBLE, wind_kwh DOUBLE, battery_charge_kwh DOUBLE, battery_discharge_kwh DOUBLE, battery_loss_kwh DOUBLE, grid_import_kwh DOUBLE, grid_export_kwh DOUBLE, generator_kwh DOUBLE, generator_dumped_kwh DOUBLE, generator_hours DOUBLE, fuel_l DOUBLE, curtailed_kwh DOUBLE, unmet_kwh DOUBLE, grid_import_cost_usd DOUBLE, fuel_cost_usd DOUBLE, export_revenue_usd DOUBLE, cash_cost_usd DOUBLE, "days" BIGINT, is_partial_year BOOLEAN, days_without_import BIGINT, renewable_kwh DOUBLE, renewable_used_kwh DOUBLE, consumption_kwh DOUBLE, battery_gain_kwh DOUBLE, battery_throughput_kwh DOUBLE, battery_cycles DOUBLE, self_sufficiency_pct DOUBLE, hourly_self_sufficiency_pct DOUBLE, curtailed_pct DOUBLE, unmet_pct DOUBLE, renewable_lcoe_usd_per_kwh DOUBLE, economic_cost_usd DOUBLE, blended_usd_per_kwh DOUBLE, equipment_cost_usd DOUBLE, total_cost_usd DOUBLE, version_id VARCHAR);
CREATE TABLE history.eia861_sales("year" BIGINT, form VARCHAR, utility_id BIGINT, state VARCHAR, part VARCHAR, balancing_authority VARCHAR, entry BIGINT, customer_class VARCHAR, utility_name VARCHAR, is_territory BOOLEAN, ownership VARCHAR, revenue_usd DOUBLE, sales_mwh DOUBLE, customers BIGINT, version_id VARCHAR);
CREATE TABLE history.findings("partition" VARCHAR, message VARCHAR, severity VARCHAR, version_id VARCHAR);
CREATE TABLE history.rates(study VARCHAR, scenario VARCHAR, "year" BIGINT, community_mwh DOUBLE, anchor_mwh DOUBLE, total_mwh DOUBLE, hydro_cap_mwh DOUBLE, hydro_mwh DOUBLE, diesel_mwh DOUBLE, wholesale_usd_per_mwh DOUBLE, diesel_usd_per_mwh DOUBLE, fixed_cost_usd DOUBLE, hydro_cost_usd DOUBLE, diesel_cost_usd DOUBLE, debt_service_usd DOUBLE, total_cost_usd DOUBLE, anchor_revenue_usd DOUBLE, community_cost_usd DOUBLE, rate_usd_per_kwh DOUBLE, is_at_rate_floor BOOLEAN, household_bill_usd DOUBLE, version_id VARCHAR);
CREATE TABLE history.rate_impacts(study VARCHAR, scenario VARCHAR, debt_service_usd DOUBLE, anchor_margin_usd DOUBLE, anchor_coverage DOUBLE, diesel_avoided_mwh DOUBLE, diesel_avoided_barrels DOUBLE, co2_avoided_t DOUBLE, household_savings_usd DOUBLE, community_savings_usd DOUBLE, operating_jobs DOUBLE, construction_jobs DOUBLE, operating_payroll_usd DOUBLE, construction_payroll_usd DOUBLE, local_activity_usd DOUBLE, version_id VARCHAR);
CREATE TABLE history.replacement_prices(study VARCHAR, "month" BIGINT, price_year BIGINT, hubs BIGINT, hub_mean_usd_per_mwh DOUBLE, price_usd_per_mwh DOUBLE, version_id VARCHAR);
CREATE TABLE history.river_values(ensemble VARCHAR, trace BIGINT, slot VARCHAR, period_start TIMESTAMP, table_row BIGINT, table_column BIGINT, step VARCHAR, unit VARCHAR, "value" DOUBLE, is_synthetic BOOLEAN, version_id VARCHAR);
CREATE TABLE history.series_values(series VARCHAR, column_name VARCHAR, start_local TIMESTAMP, "value" DOUBLE, is_synthetic BOOLEAN, version_id VARCHAR);
CREATE TABLE history.spot_prices(hub VARCHAR, trade_date DATE, workbook VARCHAR, entry BIGINT, delivery_start DATE, delivery_end DATE, price_usd_per_mwh DOUBLE, volume_mwh DOUBLE, is_monthly BOOLEAN, flag VARCHAR, version_id VARCHAR);
CREATE TABLE history.spot_prices_monthly("year" BIGINT, "month" BIGINT, hub VARCHAR, month_start DATE, price_usd_per_mwh DOUBLE, trade_days BIGINT, version_id VARCHAR);
CREATE TABLE history.state_years("year" BIGINT, state VARCHAR, is_territory BOOLEAN, revenue_usd DOUBLE, sales_mwh DOUBLE, customers BIGINT, version_id VARCHAR);
CREATE TABLE history.supplemental_cost_by_trace(study VARCHAR, ensemble VARCHAR, facility VARCHAR, trace BIGINT, is_synthetic BOOLEAN, allocation_is_estimate BOOLEAN, allocation_mwh DOUBLE, generation_mwh DOUBLE, deficit_mwh DOUBLE, supplemental_cost_usd DOUBLE, total_cost_usd DOUBLE, first_month DATE, last_month DATE, version_id VARCHAR);
CREATE TABLE history.supplemental_cost_monthly(study VARCHAR, ensemble VARCHAR, facility VARCHAR, trace BIGINT, month_start DATE, is_synthetic BOOLEAN, allocation_is_estimate BOOLEAN, allocation_mwh DOUBLE, generation_mwh DOUBLE, deficit_mwh DOUBLE, supplemental_cost_usd DOUBLE, total_cost_usd DOUBLE, price_usd_per_mwh DOUBLE, version_id VARCHAR);
CREATE TABLE history.supplemental_cost_summary(study VARCHAR, ensemble VARCHAR, facility VARCHAR, is_synthetic BOOLEAN, allocation_is_estimate BOOLEAN, traces BIGINT, first_month DATE, last_month DATE, min_usd DOUBLE, q1_usd DOUBLE, median_usd DOUBLE, q3_usd DOUBLE, max_usd DOUBLE, version_id VARCHAR);
CREATE TABLE history.supplemental_cost_yearly(study VARCHAR, ensemble VARCHAR, facility VARCHAR, trace BIGINT, "year" BIGINT, is_synthetic BOOLEAN, allocation_is_estimate BOOLEAN, allocation_mwh DOUBLE, generation_mwh DOUBLE, deficit_mwh DOUBLE, supplemental_cost_usd DOUBLE, total_cost_usd DOUBLE, "months" BIGINT, is_partial_year BOOLEAN, cumulative_supplemental_cost_usd DOUBLE, version_id VARCHAR);
CREATE TABLE history.utility_years("year" BIGINT, utility_id BIGINT, state VARCHAR, is_territory BOOLEAN, revenue_usd DOUBLE, sales_mwh DOUBLE, customers BIGINT, utility_name VARCHAR, ownership VARCHAR, form VARCHAR, delivery_revenue_usd DOUBLE, delivery_mwh DOUBLE, rate_usd_per_kwh DOUBLE, version_id VARCHAR);
CREATE TABLE history.weather(site VARCHAR, start_utc TIMESTAMP, step_minutes BIGINT, ghi_w_m2 DOUBLE, dni_w_m2 DOUBLE, dhi_w_m2 DOUBLE, temp_air_c DOUBLE, temp_min_c DOUBLE, temp_max_c DOUBLE, wind_speed_m_s DOUBLE, wind_height_m DOUBLE, is_synthetic BOOLEAN, version_id VARCHAR);
CREATE TABLE history.weather_sites(site VARCHAR, latitude DOUBLE, longitude DOUBLE, utc_offset_hours DOUBLE, is_typical_year BOOLEAN, version_id VARCHAR);
CREATE TABLE meta.checks("release" BIGINT, audit VARCHAR, status VARCHAR, rows_checked BIGINT, detail VARCHAR);
CREATE TABLE meta."dictionary"(table_name VARCHAR, "position" BIGINT, column_name VARCHAR, data_type VARCHAR, is_key BOOLEAN, unit VARCHAR, description VARCHAR, table_description VARCHAR);
CREATE TABLE meta.failures("release" BIGINT, "partition" VARCHAR, message VARCHAR);
CREATE TABLE meta.format(format_version BIGINT);
CREATE TABLE meta.inputs("release" BIGINT, "partition" VARCHAR, read_by VARCHAR, path VARCHAR, sha256 VARCHAR, size_bytes BIGINT);
CREATE TABLE meta.parents("release" BIGINT, "partition" VARCHAR, parent VARCHAR, parent_version_id VARCHAR);
CREATE TABLE meta.partitions("release" BIGINT, "partition" VARCHAR, version_id VARCHAR, changed_in_release BIGINT, row_count BIGINT, fingerprint VARCHAR, code_sha256 VARCHAR, parameters VARCHAR);
CREATE TABLE meta.releases("release" BIGINT, created_utc TIMESTAMP, wattshed_version VARCHAR, summary VARCHAR);
CREATE MACRO history.dispatch_demand_at (n) AS TABLE (SELECT * FROM history.dispatch_demand WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.dispatch_steps_at (n) AS TABLE (SELECT * FROM history.dispatch_steps WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.dispatch_yearly_at (n) AS TABLE (SELECT * FROM history.dispatch_yearly WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.eia861_sales_at (n) AS TABLE (SELECT * FROM history.eia861_sales WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.findings_at (n) AS TABLE (SELECT * FROM history.findings WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.rates_at (n) AS TABLE (SELECT * FROM history.rates WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.rate_impacts_at (n) AS TABLE (SELECT * FROM history.rate_impacts WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.replacement_prices_at (n) AS TABLE (SELECT * FROM history.replacement_prices WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.river_values_at (n) AS TABLE (SELECT * FROM history.river_values WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.series_values_at (n) AS TABLE (SELECT * FROM history.series_values WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.spot_prices_at (n) AS TABLE (SELECT * FROM history.spot_prices WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.spot_prices_monthly_at (n) AS TABLE (SELECT * FROM history.spot_prices_monthly WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.state_years_at (n) AS TABLE (SELECT * FROM history.state_years WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.supplemental_cost_by_trace_at (n) AS TABLE (SELECT * FROM history.supplemental_cost_by_trace WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.supplemental_cost_monthly_at (n) AS TABLE (SELECT * FROM history.supplemental_cost_monthly WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.supplemental_cost_summary_at (n) AS TABLE (SELECT * FROM history.supplemental_cost_summary WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.supplemental_cost_yearly_at (n) AS TABLE (SELECT * FROM history.supplemental_cost_yearly WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.utility_years_at (n) AS TABLE (SELECT * FROM history.utility_years WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.weather_at (n) AS TABLE (SELECT * FROM history.weather WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE MACRO history.weather_sites_at (n) AS TABLE (SELECT * FROM history.weather_sites WHERE (version_id = ANY(SELECT version_id FROM meta.partitions WHERE ("release" = (SELECT CASE  WHEN (bool_or(("release" = n))) THEN (n) ELSE "error"(('There is no release ' || n)) END FROM meta.releases)))));
CREATE VIEW core.eia861_sales AS SELECT "year", form, utility_id, state, part, balancing_authority, entry, customer_class, utility_name, is_territory, ownership, revenue_usd, sales_mwh, customers, version_id FROM history.eia861_sales WHERE (version_id IN ('0394c8e760fe503798d6'));
CREATE VIEW core.river_values AS SELECT ensemble, trace, slot, period_start, table_row, table_column, step, unit, "value", is_synthetic, version_id FROM history.river_values WHERE (version_id IN ('abe8fea5df78bb0800a1'));
CREATE VIEW core.series_values AS SELECT series, column_name, start_local, "value", is_synthetic, version_id FROM history.series_values WHERE (version_id IN ('3ad445533135a675981b'));
CREATE VIEW core.spot_prices AS SELECT hub, trade_date, workbook, entry, delivery_start, delivery_end, price_usd_per_mwh, volume_mwh, is_monthly, flag, version_id FROM history.spot_prices WHERE (version_id IN ('bcdf7b969777c80dd5d2'));
CREATE VIEW core.weather AS SELECT site, start_utc, step_minutes, ghi_w_m2, dni_w_m2, dhi_w_m2, temp_air_c, temp_min_c, temp_max_c, wind_speed_m_s, wind_height_m, is_synthetic, version_id FROM history.weather WHERE false;
CREATE VIEW core.weather_sites AS SELECT site, latitude, longitude, utc_offset_hours, is_typical_year, version_id FROM history.weather_sites WHERE false;
CREATE VIEW marts.dispatch_demand AS SELECT study, "year", component, is_synthetic, is_typical_year, price_regime, demand_kwh, version_id FROM history.dispatch_demand WHERE (version_id IN ('d8cc564ec7993680fd93'));
CREATE VIEW marts.dispatch_steps AS SELECT study, "policy", start_local, is_synthetic, is_typical_year, step_minutes, demand_kwh, pv_kwh, wind_kwh, battery_charge_kwh, battery_discharge_kwh, battery_loss_kwh, grid_import_kwh, grid_export_kwh, generator_kwh, generator_dumped_kwh, generator_hours, fuel_l, curtailed_kwh, unmet_kwh, grid_import_cost_usd, fuel_cost_usd, export_revenue_usd, cash_cost_usd, battery_stored_kwh, battery_soc, version_id FROM history.dispatch_steps WHERE (version_id IN ('d8cc564ec7993680fd93'));
CREATE VIEW marts.dispatch_yearly AS SELECT study, "policy", "year", is_synthetic, is_typical_year, step_minutes, demand_kwh, pv_kwh, wind_kwh, battery_charge_kwh, battery_discharge_kwh, battery_loss_kwh, grid_import_kwh, grid_export_kwh, generator_kwh, generator_dumped_kwh, generator_hours, fuel_l, curtailed_kwh, unmet_kwh, grid_import_cost_usd, fuel_cost_usd, export_revenue_usd, cash_cost_usd, "days", is_partial_year, days_without_import, renewable_kwh, renewable_used_kwh, consumption_kwh, battery_gain_kwh, battery_throughput_kwh, battery_cycles, self_sufficiency_pct, hourly_self_sufficiency_pct, curtailed_pct, unmet_pct, renewable_lcoe_usd_per_kwh, economic_cost_usd, blended_usd_per_kwh, equipment_cost_usd, total_cost_usd, version_id FROM history.dispatch_yearly WHERE (version_id IN ('d8cc564ec7993680fd93'));
CREATE VIEW marts.rates AS SELECT study, scenario, "year", community_mwh, anchor_mwh, total_mwh, hydro_cap_mwh, hydro_mwh, diesel_mwh, wholesale_usd_per_mwh, diesel_usd_per_mwh, fixed_cost_usd, hydro_cost_usd, diesel_cost_usd, debt_service_usd, total_cost_usd, anchor_revenue_usd, community_cost_usd, rate_usd_per_kwh, is_at_rate_floor, household_bill_usd, version_id FROM history.rates WHERE (version_id IN ('e6e03f4ac904b0df47f2'));
CREATE VIEW marts.rate_impacts AS SELECT study, scenario, debt_service_usd, anchor_margin_usd, anchor_coverage, diesel_avoided_mwh, diesel_avoided_barrels, co2_avoided_t, household_savings_usd, community_savings_usd, operating_jobs, construction_jobs, operating_payroll_usd, construction_payroll_usd, local_activity_usd, version_id FROM history.rate_impacts WHERE false;
CREATE VIEW marts.replacement_prices AS SELECT study, "month", price_year, hubs, hub_mean_usd_per_mwh, price_usd_per_mwh, version_id FROM history.replacement_prices WHERE (version_id IN ('b57973fc564f59f2334f'));
CREATE VIEW marts.spot_prices_monthly AS SELECT "year", "month", hub, month_start, price_usd_per_mwh, trade_days, version_id FROM history.spot_prices_monthly WHERE (version_id IN ('313b7fad0b2fcc9f79dd'));
CREATE VIEW marts.state_years AS SELECT "year", state, is_territory, revenue_usd, sales_mwh, customers, version_id FROM history.state_years WHERE false;
CREATE VIEW marts.supplemental_cost_by_trace AS SELECT study, ensemble, facility, trace, is_synthetic, allocation_is_estimate, allocation_mwh, generation_mwh, deficit_mwh, supplemental_cost_usd, total_cost_usd, first_month, last_month, version_id FROM history.supplemental_cost_by_trace WHERE (version_id IN ('b57973fc564f59f2334f'));
CREATE VIEW marts.supplemental_cost_monthly AS SELECT study, ensemble, facility, trace, month_start, is_synthetic, allocation_is_estimate, allocation_mwh, generation_mwh, deficit_mwh, supplemental_cost_usd, total_cost_usd, price_usd_per_mwh, version_id FROM history.supplemental_cost_monthly WHERE (version_id IN ('b57973fc564f59f2334f'));
CREATE VIEW marts.supplemental_cost_summary AS SELECT study, ensemble, facility, is_synthetic, allocation_is_estimate, traces, first_month, last_month, min_usd, q1_usd, median_usd, q3_usd, max_usd, version_id FROM history.supplemental_cost_summary WHERE (version_id IN ('b57973fc564f59f2334f'));
CREATE VIEW marts.supplemental_cost_yearly AS SELECT study, ensemble, facility, trace, "year", is_synthetic, allocation_is_estimate, allocation_mwh, generation_mwh, deficit_mwh, supplemental_cost_usd, total_cost_usd, "months", is_partial_year, cumulative_supplemental_cost_usd, version_id FROM history.supplemental_cost_yearly WHERE (version_id IN ('b57973fc564f59f2334f'));
CREATE VIEW marts.utility_years AS SELECT "year", utility_id, state, is_territory, revenue_usd, sales_mwh, customers, utility_name, ownership, form, delivery_revenue_usd, delivery_mwh, rate_usd_per_kwh, version_id FROM history.utility_years WHERE (version_id IN ('0394c8e760fe503798d6'));
CREATE VIEW meta.findings AS SELECT "partition", message, severity, version_id FROM history.findings WHERE (version_id IN ('b57973fc564f59f2334f', 'e6e03f4ac904b0df47f2'));
CREATE VIEW meta.lineage AS SELECT version_id, "partition", "release", changed_in_release, parameters, path, sha256 FROM meta.partitions LEFT JOIN meta.inputs USING ("release", "partition") WHERE ("release" = 2);
INSERT INTO history.dispatch_demand VALUES
('village', 2023, 'households', false, false, 'community', 70.0, 'd8cc564ec7993680fd93'),
('village', 2024, 'households', false, false, 'community', 80.0, 'd8cc564ec7993680fd93');
INSERT INTO history.dispatch_steps VALUES
('village', 'microgrid', '2023-12-30 00:00:00', false, false, 1440, 30.0, 80.0, 0.0, 9.478947368421053, 0.0, 0.4789473684210527, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 40.52105263157895, 0.0, 0.0, 0.0, 0.0, 0.0, 19.0, 0.95, 'd8cc564ec7993680fd93'),
('village', 'microgrid', '2023-12-31 00:00:00', false, false, 1440, 40.0, 0.0, 0.0, 0.0, 14.240975, 0.7590250000000002, 0.0, 0.0, 25.759025, 0.0, 5.151805, 6.6973465, 0.0, 0.0, 0.0, 10.04601975, 0.0, 10.04601975, 4.0, 0.2, 'd8cc564ec7993680fd93'),
('village', 'microgrid', '2024-01-01 00:00:00', false, false, 1440, 30.0, 30.0, 0.0, 0.0, 0.0, 0.002, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 3.998, 0.19990000000000002, 'd8cc564ec7993680fd93'),
('village', 'microgrid', '2024-01-02 00:00:00', false, false, 1440, 50.0, 5.0, 0.0, 0.0, 0.0, 0.0019990000000000003, 0.0, 0.0, 45.0, 0.0, 9.0, 11.7, 0.0, 0.0, 0.0, 17.549999999999997, 0.0, 17.549999999999997, 3.996001, 0.19980005, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', '2023-12-30 00:00:00', false, false, 1440, 30.0, 80.0, 0.0, 9.478947368421053, 0.0, 0.4789473684210527, 0.0, 40.52105263157895, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 5.672947368421052, -5.672947368421052, 19.0, 0.95, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', '2023-12-31 00:00:00', false, false, 1440, 40.0, 0.0, 0.0, 0.0, 16.140975, 0.8590249999999998, 23.859025, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4.771805, 0.0, 0.0, 4.771805, 2.0, 0.1, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', '2024-01-01 00:00:00', false, false, 1440, 30.0, 30.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 2.0, 0.1, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', '2024-01-02 00:00:00', false, false, 1440, 50.0, 5.0, 0.0, 0.0, 0.0, 0.0, 45.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 9.0, 0.0, 0.0, 9.0, 2.0, 0.1, 'd8cc564ec7993680fd93'),
('village', 'all_grid', '2023-12-30 00:00:00', false, false, 1440, 30.0, 80.0, 0.0, 0.0, 0.0, 0.0, 30.0, 80.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 6.0, 0.0, 11.2, -5.199999999999999, 10.0, 0.5, 'd8cc564ec7993680fd93'),
('village', 'all_grid', '2023-12-31 00:00:00', false, false, 1440, 40.0, 0.0, 0.0, 0.0, 0.0, 0.0, 40.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 8.0, 0.0, 0.0, 8.0, 10.0, 0.5, 'd8cc564ec7993680fd93'),
('village', 'all_grid', '2024-01-01 00:00:00', false, false, 1440, 30.0, 30.0, 0.0, 0.0, 0.0, 0.0, 30.0, 30.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 6.0, 0.0, 4.199999999999999, 1.8000000000000007, 10.0, 0.5, 'd8cc564ec7993680fd93'),
('village', 'all_grid', '2024-01-02 00:00:00', false, false, 1440, 50.0, 5.0, 0.0, 0.0, 0.0, 0.0, 50.0, 5.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 10.0, 0.0, 0.7, 9.3, 10.0, 0.5, 'd8cc564ec7993680fd93');
INSERT INTO history.dispatch_yearly VALUES
('village', 'microgrid', 2023, false, false, 1440, 70.0, 80.0, 0.0, 9.478947368421053, 14.240975, 1.2379723684210528, 0.0, 0.0, 25.759025, 0.0, 5.151805, 6.6973465, 40.52105263157895, 0.0, 0.0, 10.04601975, 0.0, 10.04601975, 2, true, 2, 80.0, 39.47894736842105, 65.23797236842105, -6.0, 23.719922368421052, 0.5929980592105263, 60.51528877303235, NULL, 50.651315789473685, 0.0, 0.10182648401826484, 14.066022153268445, 0.21561096463625243, 10.155251141552512, 20.20127089155251, 'd8cc564ec7993680fd93'),
('village', 'microgrid', 2024, false, false, 1440, 80.0, 35.0, 0.0, 0.0, 0.0, 0.003999000000000001, 0.0, 0.0, 45.0, 0.0, 9.0, 11.7, 0.0, 0.0, 0.0, 17.549999999999997, 0.0, 17.549999999999997, 2, true, 2, 35.0, 35.0, 80.0, -0.003998999999999864, 0.0, 0.0, 43.75, NULL, 0.0, 0.0, 0.23211033047098623, 25.673861566484515, 0.32092326958105644, 10.127504553734063, 27.67750455373406, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', 2023, false, false, 1440, 70.0, 80.0, 0.0, 9.478947368421053, 16.140975, 1.3379723684210525, 23.859025, 40.52105263157895, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 4.771805, 0.0, 5.672947368421052, -0.901142368421052, 2, true, 1, 80.0, 39.47894736842105, 63.33797236842105, -8.0, 25.619922368421054, 0.6404980592105264, 62.33061446738767, NULL, 0.0, 0.0, 0.10182648401826484, 3.118860034847393, 0.04924155160360627, 10.155251141552512, 9.25410877313146, 'd8cc564ec7993680fd93'),
('village', 'renewable_first', 2024, false, false, 1440, 80.0, 35.0, 0.0, 0.0, 0.0, 0.0, 45.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 9.0, 0.0, 0.0, 9.0, 2, true, 1, 35.0, 35.0, 80.0, 0.0, 0.0, 0.0, 43.75, NULL, 0.0, 0.0, 0.23211033047098623, 17.123861566484518, 0.21404826958105647, 10.127504553734063, 19.127504553734063, 'd8cc564ec7993680fd93'),
('village', 'all_grid', 2023, false, false, 1440, 70.0, 80.0, 0.0, 0.0, 0.0, 0.0, 70.0, 80.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 14.0, 0.0, 11.2, 2.8000000000000007, 2, true, 0, 80.0, 0.0, 70.0, 0.0, 0.0, 0.0, 0.0, NULL, 0.0, 0.0, 0.10182648401826484, 2.8000000000000007, 0.04000000000000001, 10.155251141552512, 12.955251141552512, 'd8cc564ec7993680fd93'),
('village', 'all_grid', 2024, false, false, 1440, 80.0, 35.0, 0.0, 0.0, 0.0, 0.0, 80.0, 35.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 16.0, 0.0, 4.8999999999999995, 11.100000000000001, 2, true, 0, 35.0, 0.0, 80.0, 0.0, 0.0, 0.0, 0.0, NULL, 0.0, 0.0, 0.23211033047098623, 11.100000000000001, 0.13875, 10.127504553734063, 21.227504553734065, 'd8cc564ec7993680fd93');
INSERT INTO history.eia861_sales VALUES
(2023, 'short', 7, 'AK', 'A', NULL, 1, 'total', 'Town', false, NULL, 150000.0, 1000.0, 90, '0394c8e760fe503798d6');
INSERT INTO history.findings VALUES
('rates/town', 'The base load is 1,000 MWh, as filed for 2023.', 'note', '747cc0f98a743ea31553'),
('exposure/river', 'The ensemble "river" is synthetic: its costs are no forecast.', 'warning', 'b57973fc564f59f2334f'),
('exposure/river', 'The monthly allocations of hoover, crsp, parker_davis are estimates. Give twelve figures from the contract in allocation_mwh.', 'warning', 'b57973fc564f59f2334f'),
('rates/town', 'The base load is 1,000 MWh, as filed for 2023.', 'note', 'e6e03f4ac904b0df47f2');
INSERT INTO history.rates VALUES
('town', 'status_quo', 2023, 1000.0, 0.0, 1000.0, 1000.0, 1000.0, 0.0, 100.0, 300.0, 50000.0, 100000.0, 0.0, 0.0, 150000.0, 0.0, 150000.0, 0.15, false, NULL, '747cc0f98a743ea31553'),
('town', 'status_quo', 2024, 1100.0, 0.0, 1100.0, 1000.0, 1000.0, 100.0, 100.0, 309.0, 50000.0, 100000.0, 30900.0, 0.0, 180900.0, 0.0, 180900.0, 0.16445454545454546, false, NULL, '747cc0f98a743ea31553'),
('town', 'status_quo', 2025, 1210.0000000000002, 0.0, 1210.0000000000002, 1000.0, 1000.0, 210.00000000000023, 100.0, 318.27, 50000.0, 100000.0, 66836.70000000007, 0.0, 216836.70000000007, 0.0, 216836.70000000007, 0.17920388429752068, false, NULL, '747cc0f98a743ea31553'),
('town', 'status_quo', 2023, 1000.0, 0.0, 1000.0, 1000.0, 1000.0, 0.0, 100.0, 300.0, 50000.0, 100000.0, 0.0, 0.0, 150000.0, 0.0, 150000.0, 0.15, false, NULL, 'e6e03f4ac904b0df47f2'),
('town', 'status_quo', 2024, 1050.0, 0.0, 1050.0, 1000.0, 1000.0, 50.0, 100.0, 309.0, 50000.0, 100000.0, 15450.0, 0.0, 165450.0, 0.0, 165450.0, 0.15757142857142858, false, NULL, 'e6e03f4ac904b0df47f2'),
('town', 'status_quo', 2025, 1102.5, 0.0, 1102.5, 1000.0, 1000.0, 102.5, 100.0, 318.27, 50000.0, 100000.0, 32622.675, 0.0, 182622.675, 0.0, 182622.675, 0.16564414965986393, false, NULL, 'e6e03f4ac904b0df47f2');
INSERT INTO history.replacement_prices VALUES
('river', 1, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 2, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 3, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 4, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 5, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 6, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 7, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 8, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 9, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 10, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 11, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f'),
('river', 12, 2022, 1, 100.0, 113.5, 'b57973fc564f59f2334f');
INSERT INTO history.river_values VALUES
('river', 1, 'BlueMesa.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'BlueMesa.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'BlueMesa.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Crystal.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Crystal.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Crystal.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'FlamingGorge.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'FlamingGorge.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'FlamingGorge.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Fontenelle.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Fontenelle.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Fontenelle.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Havasu.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Havasu.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Havasu.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mead.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mead.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mead.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mohave.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mohave.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Mohave.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'MorrowPoint.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'MorrowPoint.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'MorrowPoint.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Powell.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Powell.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 1, 'Powell.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 10.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'BlueMesa.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'BlueMesa.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'BlueMesa.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Crystal.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Crystal.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Crystal.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'FlamingGorge.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'FlamingGorge.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'FlamingGorge.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Fontenelle.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Fontenelle.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Fontenelle.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Havasu.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Havasu.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Havasu.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mead.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mead.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mead.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mohave.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mohave.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Mohave.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'MorrowPoint.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'MorrowPoint.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'MorrowPoint.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Powell.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Powell.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 2, 'Powell.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 20.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'BlueMesa.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'BlueMesa.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'BlueMesa.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Crystal.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Crystal.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Crystal.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'FlamingGorge.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'FlamingGorge.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'FlamingGorge.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Fontenelle.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Fontenelle.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Fontenelle.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Havasu.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Havasu.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Havasu.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mead.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mead.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mead.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mohave.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mohave.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Mohave.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'MorrowPoint.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'MorrowPoint.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'MorrowPoint.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Powell.Energy', '2025-12-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Powell.Energy', '2026-01-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1'),
('river', 3, 'Powell.Energy', '2026-02-01 00:00:00', NULL, NULL, '1 month', 'GWH', 30.0, true, 'abe8fea5df78bb0800a1');
INSERT INTO history.series_values VALUES
('meter', 'load_kwh', '2023-12-30 00:00:00', 30.0, false, '3ad445533135a675981b'),
('meter', 'load_kwh', '2023-12-31 00:00:00', 40.0, false, '3ad445533135a675981b'),
('meter', 'load_kwh', '2024-01-01 00:00:00', 30.0, false, '3ad445533135a675981b'),
('meter', 'load_kwh', '2024-01-02 00:00:00', 50.0, false, '3ad445533135a675981b'),
('meter', 'pv_kwh', '2023-12-30 00:00:00', 80.0, false, '3ad445533135a675981b'),
('meter', 'pv_kwh', '2023-12-31 00:00:00', 0.0, false, '3ad445533135a675981b'),
('meter', 'pv_kwh', '2024-01-01 00:00:00', 30.0, false, '3ad445533135a675981b'),
('meter', 'pv_kwh', '2024-01-02 00:00:00', 5.0, false, '3ad445533135a675981b');
INSERT INTO history.spot_prices VALUES
('Mid C Peak', '2022-01-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-02-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-03-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-04-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-05-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-06-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-07-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-08-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-09-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-10-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-11-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2'),
('Mid C Peak', '2022-12-01', '2022', 1, NULL, NULL, 100.0, NULL, true, NULL, 'bcdf7b969777c80dd5d2');
INSERT INTO history.spot_prices_monthly VALUES
(2022, 1, 'Mid C Peak', '2022-01-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 2, 'Mid C Peak', '2022-02-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 3, 'Mid C Peak', '2022-03-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 4, 'Mid C Peak', '2022-04-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 5, 'Mid C Peak', '2022-05-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 6, 'Mid C Peak', '2022-06-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 7, 'Mid C Peak', '2022-07-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 8, 'Mid C Peak', '2022-08-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 9, 'Mid C Peak', '2022-09-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 10, 'Mid C Peak', '2022-10-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 11, 'Mid C Peak', '2022-11-01', 100.0, NULL, '313b7fad0b2fcc9f79dd'),
(2022, 12, 'Mid C Peak', '2022-12-01', 100.0, NULL, '313b7fad0b2fcc9f79dd');
INSERT INTO history.supplemental_cost_by_trace VALUES
('river', 'river', 'crsp', 1, true, true, 1251633.0, 180000.0, 1071633.0, 121630345.5, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, true, true, 1251633.0, 360000.0, 891633.0, 101200345.5, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, true, true, 1251633.0, 540000.0, 711633.0, 80770345.5, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, true, true, 986885.9999999999, 30000.0, 956885.9999999999, 108606560.99999997, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, true, true, 986885.9999999999, 60000.0, 926885.9999999999, 105201560.99999997, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, true, true, 986885.9999999999, 90000.0, 896885.9999999999, 101796560.99999999, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, true, true, 270865.4134586542, 60000.0, 210865.4134586542, 23933224.42755725, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, true, true, 270865.4134586542, 120000.0, 150865.4134586542, 17123224.427557252, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, true, true, 270865.4134586542, 180000.0, 90865.41345865418, 10313224.427557249, NULL, '2025-12-01', '2026-02-01', 'b57973fc564f59f2334f');
INSERT INTO history.supplemental_cost_monthly VALUES
('river', 'river', 'crsp', 1, '2025-12-01', true, true, 478653.0, 60000.0, 418653.0, 47517115.5, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 1, '2026-01-01', true, true, 434553.5, 60000.0, 374553.5, 42511822.25, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 1, '2026-02-01', true, true, 338426.5, 60000.0, 278426.5, 31601407.75, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, '2025-12-01', true, true, 478653.0, 120000.0, 358653.0, 40707115.5, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, '2026-01-01', true, true, 434553.5, 120000.0, 314553.5, 35701822.25, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, '2026-02-01', true, true, 338426.5, 120000.0, 218426.5, 24791407.75, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, '2025-12-01', true, true, 478653.0, 180000.0, 298653.0, 33897115.5, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, '2026-01-01', true, true, 434553.5, 180000.0, 254553.5, 28891822.25, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, '2026-02-01', true, true, 338426.5, 180000.0, 158426.5, 17981407.75, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, '2025-12-01', true, true, 303308.99999999994, 10000.0, 293308.99999999994, 33290571.499999993, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, '2026-01-01', true, true, 362612.69999999995, 10000.0, 352612.69999999995, 40021541.449999996, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, '2026-02-01', true, true, 320964.29999999993, 10000.0, 310964.29999999993, 35294448.04999999, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, '2025-12-01', true, true, 303308.99999999994, 20000.0, 283308.99999999994, 32155571.499999993, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, '2026-01-01', true, true, 362612.69999999995, 20000.0, 342612.69999999995, 38886541.449999996, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, '2026-02-01', true, true, 320964.29999999993, 20000.0, 300964.29999999993, 34159448.04999999, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, '2025-12-01', true, true, 303308.99999999994, 30000.0, 273308.99999999994, 31020571.499999993, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, '2026-01-01', true, true, 362612.69999999995, 30000.0, 332612.69999999995, 37751541.449999996, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, '2026-02-01', true, true, 320964.29999999993, 30000.0, 290964.29999999993, 33024448.049999993, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, '2025-12-01', true, true, 78082.19178082193, 20000.0, 58082.19178082193, 6592328.767123289, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, '2026-01-01', true, true, 96462.85371462855, 20000.0, 76462.85371462855, 8678533.89661034, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, '2026-02-01', true, true, 96320.3679632037, 20000.0, 76320.3679632037, 8662361.76382362, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, '2025-12-01', true, true, 78082.19178082193, 40000.0, 38082.19178082193, 4322328.767123289, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, '2026-01-01', true, true, 96462.85371462855, 40000.0, 56462.85371462855, 6408533.896610341, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, '2026-02-01', true, true, 96320.3679632037, 40000.0, 56320.367963203695, 6392361.763823619, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, '2025-12-01', true, true, 78082.19178082193, 60000.0, 18082.19178082193, 2052328.767123289, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, '2026-01-01', true, true, 96462.85371462855, 60000.0, 36462.85371462855, 4138533.8966103406, NULL, 113.5, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, '2026-02-01', true, true, 96320.3679632037, 60000.0, 36320.367963203695, 4122361.763823619, NULL, 113.5, 'b57973fc564f59f2334f');
INSERT INTO history.supplemental_cost_summary VALUES
('river', 'river', 'crsp', true, true, 3, '2025-12-01', '2026-02-01', 80770345.5, 90985345.5, 101200345.5, 111415345.5, 121630345.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', true, true, 3, '2025-12-01', '2026-02-01', 101796560.99999999, 103499060.99999997, 105201560.99999997, 106904060.99999997, 108606560.99999997, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', true, true, 3, '2025-12-01', '2026-02-01', 10313224.427557249, 13718224.42755725, 17123224.427557252, 20528224.427557252, 23933224.42755725, 'b57973fc564f59f2334f');
INSERT INTO history.supplemental_cost_yearly VALUES
('river', 'river', 'crsp', 1, 2025, true, true, 478653.0, 60000.0, 418653.0, 47517115.5, NULL, 1, true, 47517115.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 1, 2026, true, true, 772980.0, 120000.0, 652980.0, 74113230.0, NULL, 2, true, 121630345.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, 2025, true, true, 478653.0, 120000.0, 358653.0, 40707115.5, NULL, 1, true, 40707115.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 2, 2026, true, true, 772980.0, 240000.0, 532980.0, 60493230.0, NULL, 2, true, 101200345.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, 2025, true, true, 478653.0, 180000.0, 298653.0, 33897115.5, NULL, 1, true, 33897115.5, 'b57973fc564f59f2334f'),
('river', 'river', 'crsp', 3, 2026, true, true, 772980.0, 360000.0, 412980.0, 46873230.0, NULL, 2, true, 80770345.5, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, 2025, true, true, 303308.99999999994, 10000.0, 293308.99999999994, 33290571.499999993, NULL, 1, true, 33290571.499999993, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 1, 2026, true, true, 683576.9999999999, 20000.0, 663576.9999999999, 75315989.49999999, NULL, 2, true, 108606560.99999997, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, 2025, true, true, 303308.99999999994, 20000.0, 283308.99999999994, 32155571.499999993, NULL, 1, true, 32155571.499999993, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 2, 2026, true, true, 683576.9999999999, 40000.0, 643576.9999999999, 73045989.49999999, NULL, 2, true, 105201560.99999997, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, 2025, true, true, 303308.99999999994, 30000.0, 273308.99999999994, 31020571.499999993, NULL, 1, true, 31020571.499999993, 'b57973fc564f59f2334f'),
('river', 'river', 'hoover', 3, 2026, true, true, 683576.9999999999, 60000.0, 623576.9999999999, 70775989.49999999, NULL, 2, true, 101796560.99999997, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, 2025, true, true, 78082.19178082193, 20000.0, 58082.19178082193, 6592328.767123289, NULL, 1, true, 6592328.767123289, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 1, 2026, true, true, 192783.22167783225, 40000.0, 152783.22167783225, 17340895.66043396, NULL, 2, true, 23933224.42755725, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, 2025, true, true, 78082.19178082193, 40000.0, 38082.19178082193, 4322328.767123289, NULL, 1, true, 4322328.767123289, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 2, 2026, true, true, 192783.22167783225, 80000.0, 112783.22167783225, 12800895.66043396, NULL, 2, true, 17123224.42755725, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, 2025, true, true, 78082.19178082193, 60000.0, 18082.19178082193, 2052328.767123289, NULL, 1, true, 2052328.767123289, 'b57973fc564f59f2334f'),
('river', 'river', 'parker_davis', 3, 2026, true, true, 192783.22167783225, 120000.0, 72783.22167783225, 8260895.660433959, NULL, 2, true, 10313224.427557249, 'b57973fc564f59f2334f');
INSERT INTO history.utility_years VALUES
(2023, 7, 'AK', false, 150000.0, 1000.0, 90, 'Town', NULL, 'short', 0.0, 0.0, 0.15, '0394c8e760fe503798d6');
INSERT INTO meta.checks VALUES
(1, 'dispatch_battery_balance', 'passed', 6, 'Expected: what a battery gains is charge less discharge and losses.'),
(1, 'dispatch_cost_balance', 'passed', 6, 'Expected: imports, fuel and exports add up to cash and blended cost.'),
(1, 'dispatch_energy_balance', 'passed', 6, 'Expected: supply equals use in every step, and steps add up to years.'),
(1, 'exposure_cost_balance', 'passed', 3, 'Expected: monthly deficits at their prices add up to years and traces.'),
(1, 'exposure_quartile_order', 'passed', 3, 'Expected: minimum, quartiles and maximum are in order.'),
(1, 'rates_cost_balance', 'passed', 1, 'Expected: costs add up, and revenue meets them above the rate floor.'),
(1, 'rates_energy_balance', 'passed', 1, 'Expected: hydro and diesel add up to community and anchor load.'),
(2, 'dispatch_battery_balance', 'passed', 6, 'Expected: what a battery gains is charge less discharge and losses.'),
(2, 'dispatch_cost_balance', 'passed', 6, 'Expected: imports, fuel and exports add up to cash and blended cost.'),
(2, 'dispatch_energy_balance', 'passed', 6, 'Expected: supply equals use in every step, and steps add up to years.'),
(2, 'exposure_cost_balance', 'passed', 3, 'Expected: monthly deficits at their prices add up to years and traces.'),
(2, 'exposure_quartile_order', 'passed', 3, 'Expected: minimum, quartiles and maximum are in order.'),
(2, 'rates_cost_balance', 'passed', 1, 'Expected: costs add up, and revenue meets them above the rate floor.'),
(2, 'rates_energy_balance', 'passed', 1, 'Expected: hydro and diesel add up to community and anchor load.');
INSERT INTO meta.format VALUES
(1);
INSERT INTO meta.inputs VALUES
(1, 'crss/river', 'crss/river', 'river.rdf', 'fde7df0a52d414bb99f52e3acfcf1ab207e3466c0858b50449b3b006d656bf46', 3308),
(1, 'dispatch/village', 'series/meter', 'meter.csv', 'af801a284e5985a9e1622428eda5b3e63f02c7348fdc0b221c049dc430d42f75', 87),
(1, 'eia861/2023', 'eia861/2023', 'short_2023.csv', '11987412f24b859b3e93f5f2d1a5710d2573b43ef7d4a96f0eee382ff18dca20', 113),
(1, 'exposure/river', 'crss/river', 'river.rdf', 'fde7df0a52d414bb99f52e3acfcf1ab207e3466c0858b50449b3b006d656bf46', 3308),
(1, 'exposure/river', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304),
(1, 'rates/town', 'eia861/2023', 'short_2023.csv', '11987412f24b859b3e93f5f2d1a5710d2573b43ef7d4a96f0eee382ff18dca20', 113),
(1, 'series/meter', 'series/meter', 'meter.csv', 'af801a284e5985a9e1622428eda5b3e63f02c7348fdc0b221c049dc430d42f75', 87),
(1, 'spot_prices/2022', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304),
(1, 'spot_prices/monthly', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304),
(2, 'crss/river', 'crss/river', 'river.rdf', 'fde7df0a52d414bb99f52e3acfcf1ab207e3466c0858b50449b3b006d656bf46', 3308),
(2, 'dispatch/village', 'series/meter', 'meter.csv', 'af801a284e5985a9e1622428eda5b3e63f02c7348fdc0b221c049dc430d42f75', 87),
(2, 'eia861/2023', 'eia861/2023', 'short_2023.csv', '11987412f24b859b3e93f5f2d1a5710d2573b43ef7d4a96f0eee382ff18dca20', 113),
(2, 'exposure/river', 'crss/river', 'river.rdf', 'fde7df0a52d414bb99f52e3acfcf1ab207e3466c0858b50449b3b006d656bf46', 3308),
(2, 'exposure/river', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304),
(2, 'rates/town', 'eia861/2023', 'short_2023.csv', '11987412f24b859b3e93f5f2d1a5710d2573b43ef7d4a96f0eee382ff18dca20', 113),
(2, 'series/meter', 'series/meter', 'meter.csv', 'af801a284e5985a9e1622428eda5b3e63f02c7348fdc0b221c049dc430d42f75', 87),
(2, 'spot_prices/2022', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304),
(2, 'spot_prices/monthly', 'spot_prices/2022', 'prices.csv', '3e2be15f1564cdb0a9dc97d10bdec85cea3b8dee64ca176348e2780729b85d2c', 304);
INSERT INTO meta.parents VALUES
(1, 'dispatch/village', 'series/meter', '3ad445533135a675981b'),
(1, 'exposure/river', 'crss/river', 'abe8fea5df78bb0800a1'),
(1, 'exposure/river', 'spot_prices/monthly', '313b7fad0b2fcc9f79dd'),
(1, 'rates/town', 'eia861/2023', '0394c8e760fe503798d6'),
(1, 'spot_prices/monthly', 'spot_prices/2022', 'bcdf7b969777c80dd5d2'),
(2, 'dispatch/village', 'series/meter', '3ad445533135a675981b'),
(2, 'exposure/river', 'crss/river', 'abe8fea5df78bb0800a1'),
(2, 'exposure/river', 'spot_prices/monthly', '313b7fad0b2fcc9f79dd'),
(2, 'rates/town', 'eia861/2023', '0394c8e760fe503798d6'),
(2, 'spot_prices/monthly', 'spot_prices/2022', 'bcdf7b969777c80dd5d2');
INSERT INTO meta.partitions VALUES
(1, 'crss/river', 'abe8fea5df78bb0800a1', 1, 81, '8f7d07a9ac689e68d07e152c282694cc4b57439bff7e12086e4b968654ffb631', 'c019e878c2106f2db6905a38cee778e3ba2c3a02e595fb75c3caee9c29e474ed', '{"synthetic": true}'),
(1, 'dispatch/village', 'd8cc564ec7993680fd93', 1, 20, '10164d6a45adb581c18c1146c3805b03b619dec1cb69fe98629c77624c00074f', 'eb95c853a21a63e7ef63fc602168796afb297dd997c009402c90580a56f3875d', '{"battery": {"capacity_kwh": 20.0, "capital_usd_per_kwh": 350.0, "charge_efficiency": 0.95, "discharge_efficiency": 0.95, "max_charge_kw": null, "max_discharge_kw": null, "om_share": 0.01, "reserve": null, "self_discharge_per_day": 0.0005, "soc_initial": 0.5, "soc_max": 0.95, "soc_min": 0.1}, "demand": {"buildings": null, "conveyance": null, "desalination": null, "households": {"column": "load_kwh", "scale": null, "series": "meter"}, "irrigation": null, "processing": null, "pumping": null}, "financing": {"interest": 0.06, "kind": "cash", "replacement_reserve": false, "reserve_share": 0.025, "term_years": 10, "write_off_years": 15}, "generator": {"capacity_kw": 5.0, "capital_usd_per_kw": 800.0, "incremental_l_per_kwh": 0.2, "max_runtime_hours": 18.0, "min_load": 0.3, "no_load_l_per_kwh": 0.06, "om_usd_per_kw": 20.0}, "policies": ["microgrid", "renewable_first", "all_grid"], "prices": {"agricultural": null, "community": 0.2, "diesel": 1.5, "net_metering_ratio": 0.7}, "pv": {"capacity_kw": 10.0, "capital_usd_per_kw": 1200.0, "column": "pv_kwh", "density": null, "om_usd_per_kw": 15.0, "per_kw": null, "scale": null, "series": "meter", "shading_factor": null}, "step": null, "weather": null, "wind": null, "years": null}'),
(1, 'eia861/2023', '0394c8e760fe503798d6', 1, 2, '53ca3c85f1815984878efb73c5561578b55d875e41bdede464979d768142da28', '0121ab11fcb1c5a3c59bcbe89349a97a59d6802a6f4e649b960d884e0013694b', '{}'),
(1, 'exposure/river', 'b57973fc564f59f2334f', 1, 71, '95ea5bae78dc075a198227f161917a67f833da93327870075e9cb302587bec71', 'd75519c8295cfdee69c3081b28a1fede9623ca2ff9998aba38053d4aa630712a', '{"allocation_mwh": {}, "ensembles": ["river"], "facilities": ["hoover", "crsp", "parker_davis"], "hubs": ["Mid C Peak"], "plant_shares": {}, "price_rule": "calendar", "price_year": 2022, "uplift": 0.135, "wapa_usd_per_mwh": {}}'),
(1, 'rates/town', '747cc0f98a743ea31553', 1, 4, 'c4f9bc6e03c232271cba0df1e3d00f3a3ee7849071ad1a1f9bf0d3a5f63f95f4', 'c2a7288866a809d11f993a91a689ce8b78d948892a82cddf0a78bf409c40af65', '{"anchor": null, "base_load_mwh": null, "base_year": 2023, "diesel": {"base_year_mwh": null, "co2_t_per_mwh": 0.7, "escalation": 0.03, "floor_mwh": 0.0, "kwh_per_gallon": 12.0, "usd_per_mwh": 300.0}, "end_year": 2025, "expansion": null, "fixed_cost_usd": 50000.0, "growth": {"fast": null, "fast_until": null, "steady": 0.1}, "households": null, "hydro_cap_mwh": 1000.0, "rate_floor_usd_per_kwh": 0.05, "utility_id": 7, "wholesale_usd_per_mwh": 100.0}'),
(1, 'series/meter', '3ad445533135a675981b', 1, 8, '8db855cb4521f2811a31e255b513f62e08f13e1324cba04e404b61285af5b1d4', '059f5d3217ae3c8a8ed868239e08652f3a448464f05809c9beb7744f6dcc3fa7', '{"day_first": null, "synthetic": null, "utc_offset_hours": null, "where": {}}'),
(1, 'spot_prices/2022', 'bcdf7b969777c80dd5d2', 1, 12, 'dfead19af99b7d960b7d7b79aaad23270b5dd83db1b81066c4976237ee84a3f6', 'a863680f5af38b3252e75b8e834b08a4e8a90c3152326a9ea40050105e480ed3', '{"day_first": null}'),
(1, 'spot_prices/monthly', '313b7fad0b2fcc9f79dd', 1, 12, 'd0c872d74ef58e1dd5335b414c570fd2ea4714320f1be38805b02d20b0be172b', 'a863680f5af38b3252e75b8e834b08a4e8a90c3152326a9ea40050105e480ed3', '{}'),
(2, 'crss/river', 'abe8fea5df78bb0800a1', 1, 81, '8f7d07a9ac689e68d07e152c282694cc4b57439bff7e12086e4b968654ffb631', 'c019e878c2106f2db6905a38cee778e3ba2c3a02e595fb75c3caee9c29e474ed', '{"synthetic": true}'),
(2, 'dispatch/village', 'd8cc564ec7993680fd93', 1, 20, '10164d6a45adb581c18c1146c3805b03b619dec1cb69fe98629c77624c00074f', 'eb95c853a21a63e7ef63fc602168796afb297dd997c009402c90580a56f3875d', '{"battery": {"capacity_kwh": 20.0, "capital_usd_per_kwh": 350.0, "charge_efficiency": 0.95, "discharge_efficiency": 0.95, "max_charge_kw": null, "max_discharge_kw": null, "om_share": 0.01, "reserve": null, "self_discharge_per_day": 0.0005, "soc_initial": 0.5, "soc_max": 0.95, "soc_min": 0.1}, "demand": {"buildings": null, "conveyance": null, "desalination": null, "households": {"column": "load_kwh", "scale": null, "series": "meter"}, "irrigation": null, "processing": null, "pumping": null}, "financing": {"interest": 0.06, "kind": "cash", "replacement_reserve": false, "reserve_share": 0.025, "term_years": 10, "write_off_years": 15}, "generator": {"capacity_kw": 5.0, "capital_usd_per_kw": 800.0, "incremental_l_per_kwh": 0.2, "max_runtime_hours": 18.0, "min_load": 0.3, "no_load_l_per_kwh": 0.06, "om_usd_per_kw": 20.0}, "policies": ["microgrid", "renewable_first", "all_grid"], "prices": {"agricultural": null, "community": 0.2, "diesel": 1.5, "net_metering_ratio": 0.7}, "pv": {"capacity_kw": 10.0, "capital_usd_per_kw": 1200.0, "column": "pv_kwh", "density": null, "om_usd_per_kw": 15.0, "per_kw": null, "scale": null, "series": "meter", "shading_factor": null}, "step": null, "weather": null, "wind": null, "years": null}'),
(2, 'eia861/2023', '0394c8e760fe503798d6', 1, 2, '53ca3c85f1815984878efb73c5561578b55d875e41bdede464979d768142da28', '0121ab11fcb1c5a3c59bcbe89349a97a59d6802a6f4e649b960d884e0013694b', '{}'),
(2, 'exposure/river', 'b57973fc564f59f2334f', 1, 71, '95ea5bae78dc075a198227f161917a67f833da93327870075e9cb302587bec71', 'd75519c8295cfdee69c3081b28a1fede9623ca2ff9998aba38053d4aa630712a', '{"allocation_mwh": {}, "ensembles": ["river"], "facilities": ["hoover", "crsp", "parker_davis"], "hubs": ["Mid C Peak"], "plant_shares": {}, "price_rule": "calendar", "price_year": 2022, "uplift": 0.135, "wapa_usd_per_mwh": {}}'),
(2, 'rates/town', 'e6e03f4ac904b0df47f2', 2, 4, 'bbfea189ec28029f762a63ff9cfcbba6c9c553c671752b11c84bf4d5edbb0632', 'c2a7288866a809d11f993a91a689ce8b78d948892a82cddf0a78bf409c40af65', '{"anchor": null, "base_load_mwh": null, "base_year": 2023, "diesel": {"base_year_mwh": null, "co2_t_per_mwh": 0.7, "escalation": 0.03, "floor_mwh": 0.0, "kwh_per_gallon": 12.0, "usd_per_mwh": 300.0}, "end_year": 2025, "expansion": null, "fixed_cost_usd": 50000.0, "growth": {"fast": null, "fast_until": null, "steady": 0.05}, "households": null, "hydro_cap_mwh": 1000.0, "rate_floor_usd_per_kwh": 0.05, "utility_id": 7, "wholesale_usd_per_mwh": 100.0}'),
(2, 'series/meter', '3ad445533135a675981b', 1, 8, '8db855cb4521f2811a31e255b513f62e08f13e1324cba04e404b61285af5b1d4', '059f5d3217ae3c8a8ed868239e08652f3a448464f05809c9beb7744f6dcc3fa7', '{"day_first": null, "synthetic": null, "utc_offset_hours": null, "where": {}}'),
(2, 'spot_prices/2022', 'bcdf7b969777c80dd5d2', 1, 12, 'dfead19af99b7d960b7d7b79aaad23270b5dd83db1b81066c4976237ee84a3f6', 'a863680f5af38b3252e75b8e834b08a4e8a90c3152326a9ea40050105e480ed3', '{"day_first": null}'),
(2, 'spot_prices/monthly', '313b7fad0b2fcc9f79dd', 1, 12, 'd0c872d74ef58e1dd5335b414c570fd2ea4714320f1be38805b02d20b0be172b', 'a863680f5af38b3252e75b8e834b08a4e8a90c3152326a9ea40050105e480ed3', '{}');
INSERT INTO meta.releases VALUES
(1, '2026-12-20 03:35:33', '0.1.0', 'added 8 partitions'),
(2, '2026-12-20 03:35:56', '0.1.0', 'changed rates/town');
