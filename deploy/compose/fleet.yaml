# The paper's fleet (examples/paper/fleet.yaml) with a broker for each node, under the names that compose.yaml gives them.
fleet: paper
broker: mqtts://site-broker:8883
entry: [lis2]
nodes:
  lis1:
    broker: mqtts://lis1-broker:8883
    neighbours: [lis2]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1500 }
  lis2:
    broker: mqtts://lis2-broker:8883
    neighbours: [lis3]
    resources:
      roof: { kind: pv, max_w: 1000, profile: paper }
  lis3:
    broker: mqtts://lis3-broker:8883
    neighbours: [lis4]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1000 }
  lis4:
    broker: mqtts://lis4-broker:8883
    neighbours: [lis5]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1200 }
  lis5:
    broker: mqtts://lis5-broker:8883
    neighbours: [lis6]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 1500 }
  lis6:
    broker: mqtts://lis6-broker:8883
    neighbours: [lis1]
    resources:
      gen: { kind: generator, min_w: 0, max_w: 2000 }
