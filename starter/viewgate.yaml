# yaml-language-server: $schema=.viewgate/config.schema.json

# Paths are relative to this file. ${NAME} and ${NAME:-default} read the environment.

server:
  host: 127.0.0.1
  port: 3000

upstreams:
  api:
    # Your API. A browser's /orders/7 is fetched from {url}/orders/7 and shown as a page.
    url: ${API_URL:-http://127.0.0.1:4000}
    # With several APIs, each has a path of its own:
    # mount: /shop
    # A key of your own is lent to every visitor, so it goes with a list of what they may ask for:
    # headers: { X-Api-Key: '${API_KEY}' }
    # expose: routes

# The view for each path. Any other path gets the view that the API names, or a generated page.
routes:
  - path: /
    view: home.json
    api: false # This page needs no reply from the API.

  # A page with a URL of its own, and the form that cancels it:
  # - path: /order/:id
  #   api: /orders/{id}
  #   template: order
  # - path: /order/:id/cancel
  #   api: DELETE /orders/{id}
  #   redirect: /

# Views are in views/ and templates in templates/. These files are served as they are:
static:
  dir: public
