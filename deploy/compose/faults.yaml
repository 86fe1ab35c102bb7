# Sends every link of compose.yaml through a relay, which delays and cuts it as faults/set says.
#
#   docker compose -f compose.yaml -f deploy/compose/faults.yaml up

services:
  mesh:
    command: mesh --out /mesh --relay relay:20000

  relay:
    image: apportion
    pull_policy: never
    restart: unless-stopped
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    logging: { driver: json-file, options: { max-size: 10m } }
    command: relay --listen 0.0.0.0 --first-port 20000
    working_dir: /mesh/site
    volumes: ["mesh:/mesh:ro,nocopy"]
    networks: { default: { ipv4_address: "${SUBNET:-198.51.100}.20" } }
    depends_on:
      mesh: { condition: service_completed_successfully }
    environment:
      APPORTION_BROKER_CA_FILE: ca.crt
      APPORTION_BROKER_CERT_FILE: relay.crt
      APPORTION_BROKER_KEY_FILE: relay.key
