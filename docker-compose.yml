# Set SHOPWOLF_PASSWORD and SHOPWOLF_BOARD_TOKEN, in letters and digits, here in a file named .env; then
#   docker compose up -d --scale solver=2

x-shopwolf: &shopwolf
  build: .
  init: true
  restart: unless-stopped
  environment: &environment
    SHOPWOLF_REDIS: "redis://:${SHOPWOLF_PASSWORD:?set it to a secret of letters and digits}@redis:6379/0"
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

services:
  redis:
    image: redis:7-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory-policy
      - noeviction
      - --requirepass
      - "${SHOPWOLF_PASSWORD:?set it to a secret of letters and digits}"
    environment:
      REDISCLI_AUTH: "${SHOPWOLF_PASSWORD}"
    volumes:
      - data:/data
    ports:
      - "127.0.0.1:6379:6379"
    healthcheck:
      test: ["CMD-SHELL", "redis-cli ping | grep -q PONG"]
      interval: 5s
      timeout: 5s
      retries: 10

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
