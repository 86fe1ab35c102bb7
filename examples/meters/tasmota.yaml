# A smart meter read by Tasmota. Its script chooses the keys: where the first is empty, the pointer is //Power_curr.
# Set TelePeriod 10 on the device, or it publishes only every 300 s and the meter is stale.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: tasmota
grid:
  meter:
    topic: tele/smartmeter/SENSOR
    pointer: /SML/Power_curr
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
