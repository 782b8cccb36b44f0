# API_URL=https://api.example.com docker compose -f deploy/compose.yaml up --build
services:
  viewgate:
    build: ..
    command: [serve, --workers, '2']
    environment:
      API_URL: ${API_URL:?Set API_URL to the address of your API}
      REDIS_URL: redis://redis:6379
      ADMIN_HOST: 0.0.0.0
    ports:
      - '3000:3000'
      - '127.0.0.1:9464:9464'
    volumes:
      - ../config/production.yaml:/site/viewgate.yaml:ro
    read_only: true
    cap_drop: [ALL]
    restart: unless-stopped
    # More than server.drainMs and server.shutdownMs together.
    stop_grace_period: 30s
    depends_on: [redis]

  redis:
    image: redis:7-alpine
    command: [redis-server, --save, '', --maxmemory, 128mb, --maxmemory-policy, volatile-lru]
    restart: unless-stopped
