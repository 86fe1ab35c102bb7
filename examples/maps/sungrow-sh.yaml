# The battery of a Sungrow SH hybrid inverter. Its PV is not controlled. Not tried on hardware.
# Old firmware of the WiNet-S dongle gives neither power nor charge. See that `probe` shows a negative power while it charges.
# When its node dies, it keeps its last reference.
# Checked against evcc's template sungrow-hybrid, and for discharging against other public clients of the device.
driver: modbus
tried_on_hardware: false
when_node_dies: keeps-reference
poll_s: 1
timeout_s: 3
delay_s: 5
read:
  power: { register: 13021, table: input }                                     # has no sign on old firmware
  charging:
    sum:
      - { register: 13000, table: input, type: uint16, mask: 0x2 }             # some firmware no longer sets this flag,
      - { register: 13020, table: input, mask: 0x8000 }                        # and has a negative battery current instead
  soc_percent: { register: 13022, table: input, type: uint16, scale: 0.1 }
write:
  start: [{ register: 13050, value: 0xCC }, { register: 13049, value: 2 }]     # clear any old command, then forced mode
  discharge: [{ register: 13051, type: uint16, value: magnitude }, { register: 13050, value: 0xBB }]
  charge: [{ register: 13051, type: uint16, value: magnitude }, { register: 13050, value: 0xAA }]
  zero: [{ register: 13050, value: 0xCC }]
  stop: [{ register: 13050, value: 0xCC }, { register: 13049, value: 0 }]      # back to self-consumption
