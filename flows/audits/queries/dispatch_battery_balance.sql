SELECT
    concat_ws(' ', study, policy, year) AS subject,
    mismatch(battery_charge_kwh, battery_discharge_kwh + battery_loss_kwh + battery_gain_kwh)
        AS stored
FROM marts.dispatch_yearly
ORDER BY subject;
