# Every released key and word. An unknown one is refused, so this file loads only while all of them are there.
fleet: released
broker: mqtt://127.0.0.1:1883
entry: [lis2]
lease_s: 20
consensus: { solver: ratio, tolerance: 0.0001, max_delay: 3, dispatch: early, neighbour_timeout_s: 5 }
demand: { file: signal.csv, scale_w: 1000, base_w: 500, loop: true, start: now, step: 2, max_gap: 1h }
nodes:
  lis1:
    neighbours: [lis2, lis6]
    broker: mqtt://pi1.local:1883
    converter: { driver: line, port: /dev/serial/by-id/usb-example, baud: 115200 }
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1500, priority: 4, fallback_w: 100 }
  lis2:
    neighbours: [lis3]
    resources:
      roof: { kind: pv, max_w: 1000, profile: sunny-day.csv, curtail: false }
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
      house: { kind: load, profile: house.csv }
      pump: { kind: load, load_w: 200, stale_s: 30 }
  lis3:
    broker: { url: "mqtts://pi3.local", username: u, password_file: p, password_env: P, ca_file: ca, cert_file: crt, key_file: key }
    resources:
      line: { kind: generator, max_w: 1, converter: { driver: line, port: a, hold_s: 5, timeout_s: 2, require_replies: true } }
      rtu: { kind: generator, max_w: 1, converter: { driver: sunspec, port: b, unit: 3, parity: even, stop_bits: 2 } }
      tcp: { kind: generator, max_w: 1, converter: { driver: sunspec, url: "modbus://host:502/7" } }
      usb: { kind: generator, max_w: 1, converter: { driver: line, port: usb, dtr: false, rts: true, serial_io: stream } }
      once: { kind: pv, max_w: 1, converter: { driver: sunspec, port: b1, serial_io: direct, enable: once, max_writes_per_day: 1000 } }
      always: { kind: pv, max_w: 1, converter: { driver: sunspec, url: "modbus://host:502/8", enable: always } }
      toggle: { kind: pv, max_w: 1, converter: &hybrid { driver: sunspec, url: "modbus://host:502/9", enable: toggle } }
      hybrid: { kind: battery, max_w: 1, converter: *hybrid }
      plain: { kind: generator, max_w: 1, converter: { driver: simulink, port: c } }
      f32: { kind: generator, max_w: 1, converter: { driver: simulink, port: d, type: float32, byte_order: little, header: H } }
      f64: { kind: generator, max_w: 1, converter: { driver: simulink, port: e, type: float64, byte_order: big, terminator: none } }
      i16: { kind: generator, max_w: 1, converter: { driver: simulink, port: f, type: int16, parity: odd } }
      i32: { kind: generator, max_w: 1, converter: { driver: simulink, port: g, type: int32, parity: none } }
      polled: { kind: generator, max_w: 1, converter: { driver: line, port: h, poll_s: 0.02 } }
      rtds:
        kind: generator
        max_w: 1
        converter: { driver: udp, url: "udp://host:7000", listen_port: 7001, layout: plain, type: float32, byte_order: big, frequency: true }
      opal:
        kind: generator
        max_w: 1
        converter:
          driver: udp
          url: udp://host:7002
          listen_address: 0.0.0.0
          listen_port: 7003
          any_source_port: true
          layout: opal-rt
          device_id: 2
          poll_s: 0.02
          timeout_s: 2
          require_replies: true
      engine: { kind: generator, max_w: 2, on_min_w: 1, start_s: 1, min_on_s: 1, min_off_s: 1 }
      heater: { kind: flexible-load, max_w: 1 }
      slow:
        kind: generator
        max_w: 1
        converter: { driver: simulated, deadband_w: 1, min_interval_s: 1, ramp_w_per_s: 1, delay_s: 1, tolerance_w: 1 }
  mapped:
    neighbours: [lis6]
    resources:
      shipped: { kind: pv, max_w: 1, converter: { map: opendtu, params: { serial: 1, prefix: p }, broker: "mqtt://dtu" } }
      registers:
        kind: battery
        min_w: -1
        max_w: 1
        converter:
          driver: modbus
          url: modbus://host:502/10
          rated_w: 1
          tried_on_hardware: false
          when_node_dies: keeps-reference
          refresh_s: 600
          max_writes_per_day: 1000
          poll_s: 1
          timeout_s: 1
          connect_delay_s: 1
          read:
            power: { register: 1, table: input, type: int32, word_order: low-first, scale: -1, unknown: [0xFFFE], stale_s: 5, max: 9 }
            soc_percent: { register: 3, table: holding, type: float32, word_order: high-first }
            available: { sum: [{ register: 5, type: uint32 }, { register: 7, type: int16 }] }
            reachable: { register: 8 }
            frequency_hz: { register: 14, type: uint16, scale: 0.01 }
            charging: { register: 9, type: uint16, mask: 0x2 }
          write:
            start: [{ register: 10, value: 1 }]
            discharge: [{ register: 11, value: percent, scale: 10 }]
            charge: [{ register: 12, type: uint32, word_order: low-first, value: magnitude }]
            zero: [{ register: 11, value: 0 }]
            stop: [{ register: 10, value: 0 }]
      topics:
        kind: generator
        max_w: 1
        converter:
          { driver: mqtt, when_node_dies: stops, hold_s: 9, write: { set: [{ topic: a/set, value: watts, payload: "w=$value" }] } }
      web:
        kind: generator
        max_w: 1
        converter:
          driver: http
          url: http://host
          when_node_dies: own-control
          hold_s: 9
          read: { power: { url: /report, pointer: /w } }
          write:
            start: [{ url: /a, method: get }, { url: /b, method: post }, { url: /c, method: patch }]
            set: [{ url: /power, method: put, value: watts }]
      pump: { kind: load, max_w: 1, reading: { topic: pump/power, broker: "mqtt://other" } }
      shop: { kind: load, max_w: 1, reading: { port: meter, unit: 2, baud: 9600, index: 2 } }
  lis6:
    resources:
      paper: { kind: pv, max_w: 1, profile: paper }
      sky: { kind: pv, max_w: 1, profile: { latitude: 45, longitude: -93, clouds: 0.5, seed: 1, date: 2025-06-21 } }
      export: { kind: pv, max_w: 1, profile: { file: a.xlsx, column: c, entity: e, sheet: s, unit: kWh, energy: counter, peak_w: 1 } }
      meter: { kind: load, profile: { file: b.csv, energy: interval, scale: 2, loop: false, interpolate: true, skip_s: 60 } }
      german: { kind: load, profile: { file: c.csv, timezone: Europe/Berlin, date_order: dmy, decimal: comma } }
      american: { kind: load, profile: { file: d.csv, timezone: "-05:00", date_order: mdy, decimal: point } }
      logger: { kind: load, profile: { file: e.csv, date_order: ymd, step_s: 2, max_gap_s: 60, timestamps: end } }
faults:
  - { link: "*", delay_ms: 10, jitter_ms: 20, loss: 0.01 }
  - { link: lis1/lis2, duplicate: 0.1, late: 0.2, late_ms: 500 }
  - { link: "lis2>lis3", cut: true }
  - { link: lis1/lis2, cut: true, at_s: 10, until_s: 1min }
  - { node: lis1, kind: stop, at_s: 10, until_s: 20 }
  - { node: lis2, kind: crash, at_s: 10 }
  - { node: lis3, kind: power-cut, until_s: 20 }
