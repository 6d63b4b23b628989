-- What `keyledger serve` needs, for a role that can neither change nor delete history.
-- Run it as the owner, after each `keyledger migrate`:
--   psql "$OWNER_URL" -v role=keyledger_node -f grants.sql
GRANT SELECT ON ALL TABLES IN SCHEMA public TO :"role";
GRANT INSERT ON events, details, log TO :"role";
GRANT INSERT, DELETE ON log_queue, spent, handle_claims, credential_claims TO :"role";
GRANT INSERT, UPDATE ON log_head, settings, webhook, snapshots, directory, timeline, reads TO :"role";
GRANT INSERT, UPDATE, DELETE ON sessions TO :"role";
