# A replica behind a load balancer. deploy/ uses this file; docs/operations.md explains it.
server:
  # The load balancer's addresses, such as 10.0.0.0/8. Without it, APIs see the balancer as the visitor.
  trustProxy: ${TRUST_PROXY:-false}
  # Long enough for the load balancer to notice that this replica is leaving.
  drainMs: 5000
  shutdownMs: 20000

upstreams:
  api:
    url: ${API_URL}

cache:
  redis: ${REDIS_URL:-}

# It asks for no password. Never publish this port.
admin:
  host: ${ADMIN_HOST:-127.0.0.1}
  # On Kubernetes, set enableServiceLinks: false, or a Service named admin sets this variable.
  port: ${ADMIN_PORT:-9464}

log:
  level: ${LOG_LEVEL:-info}
