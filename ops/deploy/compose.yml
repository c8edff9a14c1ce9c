# Three nats-servers and one node: NATS_PASSWORD=… docker compose -f ops/deploy/compose.yml up
# The password is letters and digits, and starts with a letter.
x-nats: &nats
  image: shiqu
  build: { context: ../.., dockerfile: ops/deploy/Dockerfile }
  entrypoint: [/usr/lib/shiqu/nats-server, --config, /etc/shiqu/nats-cluster.conf]
  command: []
  restart: unless-stopped

x-environment: &environment
  NATS_PASSWORD: ${NATS_PASSWORD:?}
  NATS_LISTEN: 0.0.0.0:4222
  NATS_CLUSTER_LISTEN: 0.0.0.0:6222
  NATS_STORE: /var/lib/shiqu-nats
  NATS_ROUTE_1: '"nats://route:${NATS_PASSWORD}@nats1:6222"'
  NATS_ROUTE_2: '"nats://route:${NATS_PASSWORD}@nats2:6222"'
  NATS_ROUTE_3: '"nats://route:${NATS_PASSWORD}@nats3:6222"'

services:
  nats1: { <<: *nats, environment: { <<: *environment, NATS_NAME: nats1 }, volumes: ["nats1:/var/lib/shiqu-nats"] }
  nats2: { <<: *nats, environment: { <<: *environment, NATS_NAME: nats2 }, volumes: ["nats2:/var/lib/shiqu-nats"] }
  nats3: { <<: *nats, environment: { <<: *environment, NATS_NAME: nats3 }, volumes: ["nats3:/var/lib/shiqu-nats"] }
  shiqu:
    image: shiqu
    depends_on: [nats1, nats2, nats3]
    environment:
      SHIQU_NATS: nats://shiqu:${NATS_PASSWORD}@nats1:4222,nats://nats2:4222,nats://nats3:4222
    ports: ["127.0.0.1:7700:7700"]
    volumes: ["node:/var/lib/shiqu"]
    restart: unless-stopped
    stop_grace_period: 2m

volumes: { nats1: {}, nats2: {}, nats3: {}, node: {} }
