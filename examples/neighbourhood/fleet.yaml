# Four homes behind one connection to the grid. Together they follow a daily schedule, net of their own loads:
# they draw at night, export at midday and in the evening peak, and otherwise supply themselves.
#
#   apportion demo --fleet examples/neighbourhood/fleet.yaml --speed 720    the day in two minutes
#
# The data is made up, by ../generate.py. docs/profiles.md lists the keys of `profile` and `demand`.
fleet: neighbourhood
entry: [ash]
demand: { file: schedule.csv, loop: true }
nodes:
  ash:
    neighbours: [birch, elm]
    resources:
      roof: { kind: pv, max_w: 5000, profile: roof.csv } # an inverter portal's export, in Wh a quarter of an hour
      store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 13000 }
      house: { kind: load, max_w: 9000, profile: { file: loads.csv, column: ash } }
  birch:
    neighbours: [cedar]
    resources:
      roof: { kind: pv, max_w: 3000, profile: { file: roof.csv, peak_w: 2800 } } # the same day, on a smaller array
      # An EV is a battery whose limits come and go. Drive it away for up to twelve hours:
      #   mosquitto_pub -t apportion/neighbourhood/node/birch/resource/car/set -m '{"min_w": 0, "max_w": 0}'
      # Its priority has it give power only when the homes' own batteries cannot.
      car: { kind: battery, min_w: -7000, max_w: 3700, capacity_wh: 60000, priority: 4, stale_s: 43200 }
      house: { kind: load, max_w: 9000, profile: { file: loads.csv, column: birch } }
  cedar:
    neighbours: [elm]
    resources:
      roof: { kind: pv, max_w: 4000, profile: { latitude: 51.5, longitude: 0, date: 2025-06-21, clouds: 0.4, seed: 7 } } # no file at all
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
      house: { kind: load, max_w: 9000, profile: { file: loads.csv, column: cedar } }
  elm:
    resources:
      house: { kind: load, max_w: 9000, profile: { file: loads.csv, column: elm } }
