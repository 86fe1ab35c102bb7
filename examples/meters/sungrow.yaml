# The meter of a Sungrow SH hybrid inverter.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: sungrow
grid:
  meter:
    url: modbus://192.168.1.50:502/1
    register: 13009
    table: input
    type: int32
    word_order: low-first
    poll_s: 1
    timeout_s: 3
    positive: export
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
