# Three batteries and a generator answer the loss of a power station, over links that take 100 ms.
#
#   apportion simulate --fleet examples/frequency/fleet.yaml --frequency examples/frequency/event.csv --plot response.png
#
# The event is made up, by ../generate.py. Put a recording of your own grid in its place.
fleet: frequency
standing_demand:
  watts: -2000 # the batteries charge until the grid needs them
  frequency_curve: [[49.5, 18000], [49.985, 0], [50.015, 0], [50.5, -9000]] # hertz and watts; nothing is added within 15 mHz
consensus: { solver: sweep }
nodes:
  north:
    neighbours: [east, west]
    resources:
      store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 13000 }
  east:
    neighbours: [south]
    resources:
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
  south:
    neighbours: [west]
    resources:
      store: { kind: battery, min_w: -4000, max_w: 4000, capacity_wh: 8000 }
  west:
    resources:
      turbine: { kind: generator, max_w: 6000, priority: 4 } # gives only what the batteries cannot
faults:
  - { link: "*", delay_ms: 100 }
