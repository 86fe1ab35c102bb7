# Three nodes along the low-voltage feeder that feeder.py simulates. docs/simulators.md says how to run them.
fleet: feeder
grid:
  meter: { topic: feeder/meter, positive: export, delay_s: 1 }
standing_demand: 40000
nodes:
  school:
    neighbours: [farm]
    converter: { driver: udp, url: "udp://127.0.0.1:7010", listen_port: 7011, require_replies: true }
    resources:
      chp: { kind: generator, max_w: 20000 }
  farm:
    neighbours: [mill]
    converter: { driver: udp, url: "udp://127.0.0.1:7020", listen_port: 7021, require_replies: true }
    resources:
      biogas: { kind: generator, max_w: 30000 }
      store: { kind: battery, min_w: -20000, max_w: 20000 }
  mill:
    converter: { driver: udp, url: "udp://127.0.0.1:7030", listen_port: 7031, require_replies: true }
    resources:
      turbine: { kind: generator, max_w: 30000 }
