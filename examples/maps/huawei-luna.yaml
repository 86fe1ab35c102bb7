# A Huawei LUNA2000 battery behind a SUN2000 inverter. Its PV is not controlled. Not tried on hardware.
# The inverter has no command to stand still: ending a forced charge hands the battery back to the inverter's own working mode.
# So 0 W is written as a forced discharge of 0 W. evcc once held the battery in this way, and its users saw it neither charge nor
# discharge (github.com/evcc-io/evcc/issues/15647 and 30620).
# When its node dies, the forced power ends after one minute, and the battery goes back to that working mode.
# To charge from the grid, that must be allowed in the inverter's own settings.
# Checked against evcc's template huawei-sun2000-hybrid and the huawei-solar library for Python.
driver: modbus
tried_on_hardware: false
when_node_dies: own-control
hold_s: 60
connect_delay_s: 1
poll_s: 2
timeout_s: 10
min_interval_s: 5
delay_s: 15
read:
  power: { register: 37765, type: int32, scale: -1 }                           # the inverter's + is charging
  soc_percent: { register: 37760, type: uint16, scale: 0.1 }
write:
  start: [{ register: 47246, value: 0 }]                                       # force for a time, not up to a charge
  set:
    - { register: 47249, type: uint32, value: magnitude }
    - { register: 47083, value: 1 }                                            # minutes
    - { register: 47100, value: 2 }
  charge:
    - { register: 47247, type: uint32, value: magnitude }
    - { register: 47083, value: 1 }
    - { register: 47100, value: 1 }
  stop: [{ register: 47100, value: 0 }]
