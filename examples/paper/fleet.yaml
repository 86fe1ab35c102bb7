# The six nodes of Patel, Attree, Talukdar, Prakash and Salapaka (arXiv:1708.06414), with the limits of its Table II.
# The paper's text gives only the network's diameter, 3. The ring of six is our choice.
# Watts are positive towards the grid. `apportion check` validates this file; docs/fleet-file.md lists every key.
fleet: paper
broker: mqtt://127.0.0.1:1883
entry: [lis2]                # where demand enters; other nodes stand in when these are away
consensus:
  solver: ratio              # the paper's algorithm; sweep is exact, and suits large fleets
  tolerance: 0.0001          # the paper's rho
nodes:
  lis1:
    neighbours: [lis6, lis2] # naming a link at one end is enough
    # Without a converter, a node drives a simulated one. For a real one:
    # converter: { driver: line, port: /dev/ttyUSB0, baud: 115200 }
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1500 }
  lis2:
    neighbours: [lis1, lis3]
    resources:
      # `paper` is built in: Table I, a sunny day of eight hours. Your own file's path goes in its place.
      roof: { kind: pv, max_w: 1000, profile: paper }
  lis3:
    neighbours: [lis2, lis4]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1000 }
  lis4:
    neighbours: [lis3, lis5]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1200 }
  lis5:
    neighbours: [lis4, lis6]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1500 }
  lis6:
    neighbours: [lis5, lis1]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 2000 }
