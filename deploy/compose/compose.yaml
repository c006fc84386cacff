# The daemon, a NATS broker and workers. From this folder:
#
#   openssl rand -hex 24 > tokens
#   docker compose up --build --detach --scale worker=4

x-realqe: &realqe
  image: realqe
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  depends_on: [nats]
  environment:
    REALQE_NATS: nats://nats:4222

services:
  daemon:
    <<: *realqe
    build: ../..
    ports: ["127.0.0.1:8080:8080"]
    networks: [default, broker]
    secrets: [realqe-tokens]
    volumes: ["jobs:/var/lib/realqe"]

  worker:
    <<: *realqe
    # The daemon's build makes the image.
    pull_policy: never
    command: [worker, --threads, "2"]
    networks: [broker]
    healthcheck:
      disable: true

  # The broker has no credentials, so it is on a network that only these containers share.
  nats:
    image: nats:2.10-alpine
    command: [--jetstream, --store_dir, /data]
    restart: unless-stopped
    networks: [broker]
    volumes: ["broker:/data"]

networks:
  broker:
    internal: true

secrets:
  realqe-tokens:
    file: tokens

volumes:
  jobs:
  broker:
