# A dynamic configuration for Traefik 3. Not run: it is written from Traefik's documentation.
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
