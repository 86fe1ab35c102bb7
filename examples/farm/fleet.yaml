# A farm behind a connection that may export 3680 W. It lives on its own sun and batteries, exports what they cannot take,
# and curtails only at the limit. No node measures the house: the meter finds it.
#
#   apportion demo --fleet examples/farm/fleet.yaml                                          a June day in six minutes
#   apportion simulate --fleet examples/farm/fleet.yaml --duration 86400 --plot day.png
#
# The house is made up, by ../generate.py. docs/site.md explains the keys.
fleet: farm
grid:
  export_limit_w: 3680
  import_limit_w: 15000
  meter: { simulated: { period_s: 1, delay_s: 0.5, noise_w: 5 }, load: house.csv }
standing_demand: self-consumption
consensus: { solver: sweep }
nodes:
  barn:
    neighbours: [house]
    resources:
      roof: { kind: pv, max_w: 12000, profile: { latitude: 52, longitude: 0, date: 2025-06-21 } }
      big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 30000, initial_soc_percent: 40 }
  house:
    resources:
      small: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 5000 }
