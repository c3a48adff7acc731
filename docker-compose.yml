# Set SHOPWOLF_PASSWORD and SHOPWOLF_BOARD_TOKEN, in letters and digits, here in a file named .env; then
#   docker compose up -d --scale solver=2
# For two replicas and three Sentinels as well, first add the lines of deploy/sentinel.env to .env.

x-shopwolf: &shopwolf
  build: .
  init: true
  restart: unless-stopped
  environment: &environment
    SHOPWOLF_REDIS: "${SHOPWOLF_SCHEME:-redis}://:${SHOPWOLF_PASSWORD}@${SHOPWOLF_SERVER:-redis:6379/0}"
  volumes:
    - kernels:/var/cache/shopwolf
  depends_on:
    redis:
      condition: service_healthy

x-checks: &checks
  interval: 15s
  timeout: 10s
  retries: 3
  start_period: 90s # the first start compiles the solver

# Sentinels record each server's role in its configuration file. So the file is written on the first start only, and a
# server that restarts has the role that it last had.
x-server: &server
  image: redis:7-alpine
  restart: unless-stopped
  user: redis
  entrypoint: ["sh", "-c", 'test -f redis.conf || printf "%s\n" "$$FIRST_CONFIG" > redis.conf; exec "$$@"', "sh"]
  command:
    - redis-server
    - redis.conf
    - --appendonly
    - "yes"
    - --appendfsync
    - always
    - --maxmemory-policy
    - noeviction
    - --repl-diskless-sync-delay
    - "0"
    - --requirepass
    - "${SHOPWOLF_PASSWORD:?set it to a secret of letters and digits}"
    - --masterauth
    - "${SHOPWOLF_PASSWORD}"
  healthcheck:
    test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
    interval: 5s
    timeout: 5s
    retries: 10

x-replica: &replica
  <<: *server
  profiles: [sentinel]
  depends_on: [redis]

x-sentinel: &sentinel
  <<: *replica
  command: ["redis-server", "redis.conf", "--sentinel"]
  environment:
    REDISCLI_AUTH: "${SHOPWOLF_PASSWORD}"
    FIRST_CONFIG: |
      requirepass ${SHOPWOLF_PASSWORD}
      sentinel resolve-hostnames yes
      sentinel announce-hostnames yes
      sentinel monitor shopwolf redis 6379 2
      sentinel auth-pass shopwolf ${SHOPWOLF_PASSWORD}
      sentinel down-after-milliseconds shopwolf 5000
      sentinel failover-timeout shopwolf 15000
  healthcheck:
    test: ["CMD-SHELL", "redis-cli -p 26379 ping | grep -q PONG"]
    interval: 5s
    timeout: 5s
    retries: 10

services:
  redis:
    <<: *server
    environment:
      REDISCLI_AUTH: "${SHOPWOLF_PASSWORD}"
      FIRST_CONFIG: replica-announce-ip redis
    volumes:
      - data:/data
    ports:
      - "127.0.0.1:6379:6379"

  replica-1:
    <<: *replica
    environment:
      REDISCLI_AUTH: "${SHOPWOLF_PASSWORD}"
      FIRST_CONFIG: |
        replica-announce-ip replica-1
        replicaof redis 6379
    volumes:
      - replica-1:/data

  replica-2:
    <<: *replica
    environment:
      REDISCLI_AUTH: "${SHOPWOLF_PASSWORD}"
      FIRST_CONFIG: |
        replica-announce-ip replica-2
        replicaof redis 6379
    volumes:
      - replica-2:/data

  sentinel-1:
    <<: *sentinel
    volumes:
      - sentinel-1:/data

  sentinel-2:
    <<: *sentinel
    volumes:
      - sentinel-2:/data

  sentinel-3:
    <<: *sentinel
    volumes:
      - sentinel-3:/data

  policy:
    <<: *shopwolf
    command: ["shopwolf", "worker", "policy"]
    environment:
      <<: *environment
      SHOPWOLF_METRICS_HOST: "0.0.0.0"
      SHOPWOLF_METRICS_PORT: "9350" # for a Prometheus on this network; not published
    healthcheck:
      <<: *checks
      test: ["CMD", "shopwolf", "health", "policy"]

  solver:
    <<: *shopwolf
    command: ["shopwolf", "worker", "solver"]
    stop_grace_period: 30s
    healthcheck:
      <<: *checks
      test: ["CMD", "shopwolf", "health", "solver"]

  board:
    <<: *shopwolf
    command: ["shopwolf", "board"]
    environment:
      <<: *environment
      SHOPWOLF_BOARD_HOST: "0.0.0.0"
      SHOPWOLF_BOARD_PORT: "8350"
      SHOPWOLF_BOARD_TOKEN: "${SHOPWOLF_BOARD_TOKEN:?set it to a secret of letters and digits}"
    ports:
      - "127.0.0.1:8350:8350"
    healthcheck:
      <<: *checks
      test: ["CMD", "shopwolf", "health", "board"]

volumes:
  data:
  kernels:
  replica-1:
  replica-2:
  sentinel-1:
  sentinel-2:
  sentinel-3:
