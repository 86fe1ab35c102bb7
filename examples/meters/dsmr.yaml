# A Dutch or Belgian smart meter through DSMR-reader, which publishes each direction as unsigned kilowatts.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: dsmr
grid:
  meter:
    sum:
      - { topic: dsmr/reading/electricity_currently_delivered, scale: 1000 }
      - { topic: dsmr/reading/electricity_currently_returned, scale: -1000 }
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
