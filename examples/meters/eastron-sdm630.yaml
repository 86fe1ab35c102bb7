# An Eastron SDM630 on RS-485.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: eastron-sdm630
grid:
  meter:
    port: /dev/ttyUSB0
    unit: 1
    register: 52
    table: input
    type: float32
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
