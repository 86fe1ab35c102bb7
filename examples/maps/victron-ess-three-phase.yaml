# Three Victron MultiPlus or Quattro, one on each phase, through the broker of their GX device. Not tried on hardware.
# Set the ESS mode to "External control" (mode 3) first. The power is that of its AC input, so it includes the loads on its output.
# When its node dies, it lets go within 60 s, and neither charges nor discharges.
# Checked against the README of Victron's dbus-flashmq, and for the readings against other public clients.
# The 60 s are from users' reports.
driver: mqtt
tried_on_hardware: false
when_node_dies: stops
hold_s: 60
refresh_s: 3
params:
  portal:                   # the VRM portal id
  instance:                 # of the vebus service, such as 276
read:
  power: { topic: N/$portal/vebus/$instance/Ac/ActiveIn/P, pointer: /value, scale: -1 }
  soc_percent: { topic: N/$portal/system/0/Dc/Battery/Soc, pointer: /value }
write:
  start: [{ topic: R/$portal/keepalive, payload: "" }]
  set:
    - { topic: W/$portal/vebus/$instance/Hub4/L1/AcPowerSetpoint, value: watts, scale: -0.333333, payload: '{"value": $value}' }
    - { topic: W/$portal/vebus/$instance/Hub4/L2/AcPowerSetpoint, value: watts, scale: -0.333333, payload: '{"value": $value}' }
    - { topic: W/$portal/vebus/$instance/Hub4/L3/AcPowerSetpoint, value: watts, scale: -0.333333, payload: '{"value": $value}' }
    # It publishes only while it is kept alive, and only on change unless it is asked.
    - { topic: R/$portal/keepalive, payload: '{"keepalive-options": ["suppress-republish"]}' }
    - { topic: R/$portal/vebus/$instance/Ac/ActiveIn/P, payload: "" }
    - { topic: R/$portal/system/0/Dc/Battery/Soc, payload: "" }
  stop:
    - { topic: W/$portal/vebus/$instance/Hub4/L1/AcPowerSetpoint, payload: '{"value": 0}' }
    - { topic: W/$portal/vebus/$instance/Hub4/L2/AcPowerSetpoint, payload: '{"value": 0}' }
    - { topic: W/$portal/vebus/$instance/Hub4/L3/AcPowerSetpoint, payload: '{"value": 0}' }
