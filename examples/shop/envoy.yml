# An entry for Envoy's http_filters, before the router. Not run: it is written from Envoy's documentation.
# It needs a cluster named keyledger.
- name: envoy.filters.http.ext_authz
  typed_config:
    "@type": type.googleapis.com/envoy.extensions.filters.http.ext_authz.v3.ExtAuthz
    allowed_headers:
      patterns: [{ exact: cookie }, { exact: accept }, { exact: x-forwarded-proto }]
    http_service:
      server_uri: { uri: "http://127.0.0.1:8080", cluster: keyledger, timeout: 5s }
      path_prefix: /v1/forward-auth
      authorization_response:
        # These replace whatever the client sent under the same names.
        allowed_upstream_headers:
          patterns: [{ prefix: keyledger- }]
