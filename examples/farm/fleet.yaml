# A farm behind a connection that may export 3680 W. It lives on its own sun and batteries, exports what they cannot take,
# and curtails only at the limit. No node measures the house: the meter finds it. The car and the heater take
# surplus sun, and the diesel starts only to keep the import limit.
#
#   apportion demo --fleet examples/farm/fleet.yaml                                          a June day in six minutes
#   apportion simulate --fleet examples/farm/fleet.yaml --duration 86400 --plot day.png
#
# The house is made up, by ../generate.py. docs/site.md and docs/units.md explain the keys.
fleet: farm
grid:
  export_limit_w: 3680
  import_limit_w: 15000
  meter: { simulated: { period_s: 1, delay_s: 0.5, noise_w: 5 }, load: house.csv }
standing_demand: self-consumption
sharing: endurance
consensus: { solver: sweep }
nodes:
  barn:
    neighbours: [house, shed]
    resources:
      roof: { kind: pv, max_w: 12000, profile: { latitude: 52, longitude: 0, date: 2025-06-21 } }
      big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 30000, reserve_percent: 20, initial_soc_percent: 40 }
  house:
    resources:
      small: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 5000 }
      car: { kind: battery, min_w: -7400, max_w: 0, on_min_w: 1400, capacity_wh: 60000 }
      heater: { kind: flexible-load, max_w: 3000 }
  shed:
    resources:
      diesel: { kind: generator, max_w: 8000, priority: 4, cost_per_kwh: 0.6, on_min_w: 2400, start_s: 30, min_on_s: 1800 }
