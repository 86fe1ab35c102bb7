# Marstek Venus E, generations 1 and 2: a battery of up to 2500 W, on RS-485 at 115200 baud or through a gateway. Not tried on hardware.
# Generation 3 takes the same writes, and has its power in register 30006 (int16) and its charge in 34002 (0.1 %).
# When its node dies, it keeps its last reference.
# Choosing a work mode in its app ends control over RS-485, and users report that some units end it by themselves. The battery then
# runs by its own rules, which the node shows as a fault once the power misses its reference. Restart the node to take control again.
# Checked against evcc's template marstek-venus, and for discharging against other public clients of the device.
driver: modbus
tried_on_hardware: false
when_node_dies: keeps-reference
poll_s: 1
delay_s: 5
read:
  power: { register: 32202, type: int32 }
  soc_percent: { register: 32104, type: uint16 }
write:
  start: [{ register: 42000, value: 21930 }]                                   # control over RS-485 on
  discharge: [{ register: 42021, value: magnitude }, { register: 42010, value: 2 }]
  charge: [{ register: 42020, value: magnitude }, { register: 42010, value: 1 }]
  zero: [{ register: 42010, value: 0 }]
  stop: [{ register: 42010, value: 0 }, { register: 42000, value: 21947 }]     # and off
