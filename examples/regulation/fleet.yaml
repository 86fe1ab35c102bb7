# Six batteries follow a grid operator's regulation signal, a new value every 2 s, over slow and lossy links.
#
#   apportion simulate --fleet examples/regulation/fleet.yaml    scores all twenty minutes in simulated time
#   apportion demo --fleet examples/regulation/fleet.yaml        plays them live
#
# The signal is made up, by ../generate.py. Put your operator's file in its place.
fleet: regulation
entry: [b1]
demand: { file: signal.csv, scale_w: 20000 } # 1 asks for 20 kW, and -1 charges at 20 kW
nodes:
  b1:
    neighbours: [b2, b6]
    resources:
      store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 13000 }
  b2:
    neighbours: [b3]
    resources:
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
  b3:
    neighbours: [b4]
    resources:
      store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 13000 }
  b4:
    neighbours: [b5]
    resources:
      store: { kind: battery, min_w: -2500, max_w: 2500, capacity_wh: 5000 }
  b5:
    neighbours: [b6]
    resources:
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
  b6:
    resources:
      store: { kind: battery, min_w: -4000, max_w: 4000, capacity_wh: 8000 }
faults:
  - { link: "*", delay_ms: 10, jitter_ms: 20, loss: 0.05 }
