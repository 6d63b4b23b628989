# The shop at http://localhost:8000, open only to customers whom keyledger vouches for. With Traefik 3:
#   traefik --entrypoints.web.address=127.0.0.1:8000 --providers.file.filename=traefik-dynamic.yml
# Don't name this file traefik.yml, which Traefik reads as its static configuration.
http:
  routers:
    shop:
      rule: Host(`localhost`)
      middlewares: [keyledger]
      service: shop
  middlewares:
    keyledger:
      forwardAuth:
        address: http://127.0.0.1:8080/v1/forward-auth
        # These replace whatever the client sent under the same names.
        authResponseHeaders: [Keyledger-Customer-Id, Keyledger-Handle, Keyledger-Authenticated-At]
  services:
    shop:
      loadBalancer:
        servers:
          - url: http://127.0.0.1:3000
