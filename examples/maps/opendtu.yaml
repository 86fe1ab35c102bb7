# A Hoymiles PV inverter behind OpenDTU. Not tried on hardware.
# When its node dies, it keeps its last limit, until the inverter loses its sun and forgets it.
# The stop leaves it at the resource's fallback, which is full output unless fallback_w or an export limit says otherwise.
# Users report that the inverter shares a limit equally among its inputs, so that with one of two in use it gives half of what is asked,
# and that some models switch off at a limit of 2 % or less and are slow to start again.
# Checked against OpenDTU's source, MqttHandleInverter.cpp.
driver: mqtt
tried_on_hardware: false
when_node_dies: keeps-reference
params:
  serial:                   # the inverter's, as in its topics
  prefix: solar
min_interval_s: 5
refresh_s: 60
delay_s: 20
read:
  power: { topic: $prefix/$serial/0/power, stale_s: 60 }
  reachable: { topic: $prefix/$serial/status/reachable }
write:
  set: [{ topic: $prefix/$serial/cmd/limit_nonpersistent_absolute, value: watts }]
