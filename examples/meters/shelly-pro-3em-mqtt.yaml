# A Shelly Pro 3EM on the site's broker. It publishes on change, at times 15 s or more apart, so poll it under an export limit.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: shelly-pro-3em-mqtt
grid:
  meter:
    topic: "shellypro3em/status/em:0"
    pointer: /total_act_power
    stale_s: 30
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
