# A SunSpec meter, models 201 to 204 or 211 to 214. The sign differs by maker, so check it.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: sunspec
grid:
  meter:
    url: modbus://192.168.1.50:502/240
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
