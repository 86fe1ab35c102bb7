# An Eastron SDM120 on RS-485. It leaves the factory at 2400 baud.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: eastron-sdm120
grid:
  meter:
    port: /dev/ttyUSB0
    baud: 2400
    unit: 1
    register: 12
    table: input
    type: float32
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
