# keyledger on PostgreSQL, at http://localhost:8080. docs/operations.md has the steps.
# `docker compose down --volumes` deletes the ledger and its secret.
services:
  keyledger:
    build: .
    environment:
      KEYLEDGER_ORIGIN: ${KEYLEDGER_ORIGIN:-http://localhost:8080}
      KEYLEDGER_DATABASE_URL: postgres://keyledger@postgres/keyledger
      PGPASSWORD: ${POSTGRES_PASSWORD:?put a POSTGRES_PASSWORD in the file .env}
    env_file: .env
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["secret:/data"]
    depends_on:
      postgres: { condition: service_healthy }
    restart: unless-stopped
    # Requests under way get 20 seconds to finish.
    stop_grace_period: 40s
    cap_drop: [ALL]

  postgres:
    image: postgres:17-bookworm
    environment:
      POSTGRES_USER: keyledger
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put a POSTGRES_PASSWORD in the file .env}
    volumes: ["ledger:/var/lib/postgresql/data"]
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=keyledger]
      interval: 2s
      retries: 30
    restart: unless-stopped

volumes:
  secret:
  ledger:
