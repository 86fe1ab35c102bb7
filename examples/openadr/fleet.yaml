# Two batteries that follow a utility's OpenADR events. docs/openadr.md runs it against the stand-in server, `apportion vtn`.
fleet: flex
openadr:
  url: http://127.0.0.1:8090
  client_id: flex
  client_secret_env: VTN_SECRET
  program_id: demo
  poll_s: 1
standing_demand: 0
nodes:
  north:
    neighbours: [south]
    resources:
      store: { kind: battery, min_w: -5000, max_w: 5000, capacity_wh: 20000 }
  south:
    resources:
      store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
