# A Zendure SolarFlow 800 or 2400 AC with its local API. Not tried on hardware.
# smartMode 1 keeps each write out of the device's flash.
# When its node dies, it keeps its last reference.
# Checked against Zendure's zenSDK, docs/en_properties.md.
driver: http
tried_on_hardware: false
when_node_dies: keeps-reference
params:
  serial:                   # the "sn" of /properties/report
min_interval_s: 2
delay_s: 10
read:
  power:
    url: /properties/report
    sum: [{ pointer: /properties/outputHomePower }, { pointer: /properties/gridInputPower, scale: -1 }]
  soc_percent: { url: /properties/report, pointer: /properties/electricLevel }
write:
  set:
    - url: /properties/write
      value: magnitude
      payload: '{"sn": "$serial", "properties": {"smartMode": 1, "acMode": 2, "outputLimit": $value, "inputLimit": 0}}'
  charge:
    - url: /properties/write
      value: magnitude
      payload: '{"sn": "$serial", "properties": {"smartMode": 1, "acMode": 1, "outputLimit": 0, "inputLimit": $value}}'
  stop:
    - url: /properties/write
      payload: '{"sn": "$serial", "properties": {"smartMode": 1, "outputLimit": 0, "inputLimit": 0}}'
