# A first-generation Shelly 3EM, which publishes bare watts for each phase.
# Open http://<device>/settings?mqtt_update_period=2 once, or a steady phase may be silent for 30 s and the meter stale.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: shelly-3em
grid:
  meter:
    sum:
      - { topic: shellies/shellyem3/emeter/0/power }
      - { topic: shellies/shellyem3/emeter/1/power }
      - { topic: shellies/shellyem3/emeter/2/power }
    positive: import
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
