# A Shelly Pro 3EM, polled. This is better than MQTT, on which it may be silent for 15 s or more.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: shelly-pro-3em
grid:
  meter:
    url: http://192.168.1.50/rpc/EM.GetStatus?id=0
    pointer: /total_act_power
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
