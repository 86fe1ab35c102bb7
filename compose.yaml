# The paper's fleet as it would stand in the field: a broker for each node and one for the site, with mutual TLS between them all.
#
#   docker compose up                              then open http://127.0.0.1:8080
#   docker compose run --rm operator demand 7kW
#
# The fleet is deploy/compose/fleet.yaml. docs/deployment.md says the rest.

x-build: &build
  context: .
  args:
    SDK_IMAGE: ${SDK_IMAGE:-mcr.microsoft.com/dotnet/sdk:10.0}
    RUNTIME_IMAGE: ${RUNTIME_IMAGE:-mcr.microsoft.com/dotnet/aspnet:10.0}
    MOSQUITTO_IMAGE: ${MOSQUITTO_IMAGE:-eclipse-mosquitto:2.0}

# Mosquitto serves no client while it looks up a name, and the engine's name server is slow to deny that of a stopped container.
# So everything that a broker dials has a fixed address, which every container finds in its hosts file.
x-hosts: &hosts
  - site-broker:${SUBNET:-198.51.100}.10
  - lis1-broker:${SUBNET:-198.51.100}.11
  - lis2-broker:${SUBNET:-198.51.100}.12
  - lis3-broker:${SUBNET:-198.51.100}.13
  - lis4-broker:${SUBNET:-198.51.100}.14
  - lis5-broker:${SUBNET:-198.51.100}.15
  - lis6-broker:${SUBNET:-198.51.100}.16
  - relay:${SUBNET:-198.51.100}.20 # runs only with deploy/compose/faults.yaml

x-confined: &confined
  pull_policy: never
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: { driver: json-file, options: { max-size: 10m } }
  extra_hosts: *hosts

x-after-mesh: &after-mesh
  mesh: { condition: service_completed_successfully }

# Each container works in its own folder of the mesh, where it finds its certificate. Compose creates every container before `mesh`
# has run, and the engine then makes that folder as root. `nocopy` keeps it out of the empty volume, where `mesh` could not write to it.
x-broker: &broker
  <<: *confined
  image: apportion-broker
  restart: unless-stopped
  volumes: ["mesh:/mesh:nocopy"]
  depends_on:
    site-broker: { condition: service_started }
  healthcheck:
    test: mosquitto_sub -h 127.0.0.1 -p 8883 --cafile ca.crt --cert node.crt --key node.key -t health -E
    interval: 10s

x-service: &service
  <<: *confined
  image: apportion
  restart: unless-stopped
  working_dir: /mesh/site
  volumes: ["mesh:/mesh:ro,nocopy"]
  depends_on: *after-mesh

x-node: &node
  <<: *service
  environment:
    APPORTION_BROKER_CA_FILE: ca.crt
    APPORTION_BROKER_CERT_FILE: node.crt
    APPORTION_BROKER_KEY_FILE: node.key
    DOTNET_GCgen0MaxBudget: "100000" # as in the node.env that `mesh` writes: a burst of messages then leaves no megabytes behind

services:
  # Runs once: writes every broker's configuration and, the first time, the certificates.
  mesh:
    <<: *confined
    image: apportion
    build: { <<: *build, target: apportion }
    command: mesh --out /mesh --rewire
    volumes: ["mesh:/mesh"]
    healthcheck: { disable: true }

  site-broker:
    <<: *broker
    build: { <<: *build, target: broker }
    working_dir: /mesh/site
    networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.10" } }
    depends_on: *after-mesh
    healthcheck:
      test: mosquitto_sub -h 127.0.0.1 -p 8883 --cafile ca.crt --cert operator.crt --key operator.key -t health -E
      interval: 10s
    ports: ["127.0.0.1:${MQTT_PORT:-8883}:8883"]

  lis1-broker: { <<: *broker, working_dir: /mesh/lis1, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.11" } } }
  lis2-broker: { <<: *broker, working_dir: /mesh/lis2, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.12" } } }
  lis3-broker: { <<: *broker, working_dir: /mesh/lis3, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.13" } } }
  lis4-broker: { <<: *broker, working_dir: /mesh/lis4, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.14" } } }
  lis5-broker: { <<: *broker, working_dir: /mesh/lis5, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.15" } } }
  lis6-broker: { <<: *broker, working_dir: /mesh/lis6, networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.16" } } }

  lis1: { <<: *node, working_dir: /mesh/lis1, command: node --id lis1 }
  lis2: { <<: *node, working_dir: /mesh/lis2, command: node --id lis2 }
  lis3: { <<: *node, working_dir: /mesh/lis3, command: node --id lis3 }
  lis4: { <<: *node, working_dir: /mesh/lis4, command: node --id lis4 }
  lis5: { <<: *node, working_dir: /mesh/lis5, command: node --id lis5 }
  lis6: { <<: *node, working_dir: /mesh/lis6, command: node --id lis6 }

  aggregator: &aggregator
    <<: *service
    command: aggregator --http-host 0.0.0.0
    volumes: ["mesh:/mesh:ro,nocopy", "demand:/data"]
    environment:
      APPORTION_BROKER_CA_FILE: ca.crt
      APPORTION_BROKER_CERT_FILE: aggregator.crt
      APPORTION_BROKER_KEY_FILE: aggregator.key
      APPORTION_TOKEN_FILE: token.key

  # Whichever of the two starts first leads, and the other takes over if that one dies or freezes.
  standby:
    <<: *aggregator
    volumes: ["mesh:/mesh:ro,nocopy", "standby:/data"]

  pv-profile:
    <<: *service
    command: pv-profile --speed ${PV_SPEED:-60}
    environment:
      APPORTION_BROKER_CA_FILE: ca.crt
      APPORTION_BROKER_CERT_FILE: pv-profile.crt
      APPORTION_BROKER_KEY_FILE: pv-profile.key

  historian:
    <<: *service
    command: historian --http-host 0.0.0.0 --aggregator http://aggregator:8080
    volumes: ["mesh:/mesh:ro,nocopy", "history:/data"]
    ports: ["127.0.0.1:${HTTP_PORT:-8080}:8080"]
    environment:
      APPORTION_BROKER_CA_FILE: ca.crt
      APPORTION_BROKER_CERT_FILE: historian.crt
      APPORTION_BROKER_KEY_FILE: historian.key
      APPORTION_TOKEN_FILE: token.key

  # The command line, with an operator's certificate. `up` does not start it.
  operator:
    <<: *service
    profiles: [tools]
    restart: "no"
    depends_on: {}
    healthcheck: { disable: true }
    environment:
      APPORTION_BROKER_CA_FILE: ca.crt
      APPORTION_BROKER_CERT_FILE: operator.crt
      APPORTION_BROKER_KEY_FILE: operator.key

# The default subnet is reserved for documentation (RFC 5737), so it hides no real network. A second copy of the fleet needs another
# SUBNET. Containers without a fixed address get one from the upper half.
networks:
  default:
    ipam:
      config:
        - subnet: ${SUBNET:-198.51.100}.0/24
          ip_range: ${SUBNET:-198.51.100}.128/25
          gateway: ${SUBNET:-198.51.100}.1

volumes:
  mesh:
  demand:
  standby:
  history:
