# The meter of a Huawei SUN2000 inverter.
# Not tried on hardware. Copy the 'grid' section into your fleet file.
fleet: huawei
grid:
  meter:
    url: modbus://192.168.1.50:502/1
    register: 37113
    type: int32
    connect_delay_s: 1
    poll_s: 2
    timeout_s: 10
    positive: export
standing_demand: self-consumption
nodes:
  home: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 10000 } } }
