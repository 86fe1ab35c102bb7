# The meter of a SolarEdge inverter, which is a second device in the inverter's SunSpec map.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: solaredge
grid:
  meter:
    url: modbus://192.168.1.50:1502/1
    positive: export
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
