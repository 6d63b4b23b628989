FROM rust:1.95-bookworm AS build
WORKDIR /src
COPY . .
RUN cargo build --release --locked --bin keyledger

FROM debian:bookworm-slim
RUN apt-get update \
 && apt-get install -y --no-install-recommends ca-certificates curl \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --user-group --home-dir /data --shell /usr/sbin/nologin keyledger \
 && install -d -m 700 -o keyledger -g keyledger /data
COPY --from=build /src/target/release/keyledger /usr/local/bin/

USER 10001:10001
WORKDIR /data
ENV KEYLEDGER_DATA_DIR=/data KEYLEDGER_LISTEN=0.0.0.0:8080
# It holds the secret, and the ledger too unless that is in PostgreSQL.
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
  CMD curl --fail --silent --noproxy '*' "http://127.0.0.1:${KEYLEDGER_LISTEN##*:}/readyz" || exit 1
ENTRYPOINT ["keyledger"]
CMD ["serve"]
