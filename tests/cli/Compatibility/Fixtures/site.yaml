# The released keys and words of a site. An unknown one is refused, so this file loads only while all of them are there.
fleet: released
lease_s: 1min
sharing: endurance
frequency_curve: [[49.5, 1000], [50.5, -1000]]
standing_demand: { watts: self-consumption, frequency_curve: [[49.5, 3000], [50.5, -3000]] }
grid:
  export_limit_w: 3680
  import_limit_w: 15000
  meter:
    topic: meter/status
    pointer: /total_act_power
    positive: import
    stale_s: 10
    delay_s: 1
    load: house.csv
    simulated: { period_s: 1, delay_s: 0.5, noise_w: 20 }
openadr:
  url: https://vtn.example/openadr3/3.1.0
  client_id: farm
  client_secret_env: VTN_SECRET
  token_url: https://vtn.example/token
  scope: read_all
  ca_file: ca.crt
  version: 3.1.0
  program_id: "44"
  targets: [north]
  ven_name: farm
  positive: export
  poll_s: 30
home_assistant: { discovery_prefix: ha, demand_duration_s: 900, period_s: 10 }
nodes:
  barn:
    export_limit_w: 10000
    import_limit_w: 9000
    resources:
      big: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 30000, reserve_percent: 20, initial_soc_percent: 80 }
      diesel: { kind: generator, max_w: 8000, priority: 4, cost_per_kwh: 0.6 }
