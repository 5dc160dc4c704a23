# Needs .env, with POSTGRES_PASSWORD beside the bot's tokens, and countersign.yaml. See docs/deploying.md.
x-bot: &bot
  build: .
  restart: unless-stopped
  init: true
  read_only: true
  # Longer than worker.drain, with time to hand the rest over.
  stop_grace_period: 30s
  env_file: .env
  environment:
    DATABASE_URL: postgres://countersign:${POSTGRES_PASSWORD:?set it in .env, to letters and digits}@postgres:5432/countersign
    REDIS_URL: redis://redis:6379
    HOST: 0.0.0.0
    PORT: "3000"
  volumes:
    - type: bind
      source: ./countersign.yaml
      target: /app/countersign.yaml
      read_only: true
      bind: { create_host_path: false }
  depends_on:
    postgres: { condition: service_healthy }
    redis: { condition: service_healthy }

services:
  ingress:
    <<: *bot
    command: [start, --role, ingress]
    # For a reverse proxy on this host, if Slack's events come over HTTP.
    ports: ["127.0.0.1:3000:3000"]

  worker:
    <<: *bot
    command: [start, --role, worker]
    deploy: { replicas: 2 }

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: countersign
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env, to letters and digits}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, countersign]
      interval: 5s
      retries: 12

  redis:
    image: redis:7
    restart: unless-stopped
    # It holds only wake-up calls, so it keeps nothing on disk.
    command: [redis-server, --save, "", --maxmemory-policy, noeviction]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      retries: 12

volumes:
  postgres:
