-- What `keyledger serve` needs, for a role that can neither change nor delete history.
-- Run it as the owner, after each `keyledger migrate`, with the same URL:
--   psql "$OWNER_URL" -v role=keyledger_node -f grants.sql
-- It finds the tables through the search path. Add -v schema=NAME if they are not on it.
\if :{?schema}
SET search_path = :"schema";
\endif
SELECT nspname AS schema FROM pg_namespace n JOIN pg_class c ON c.relnamespace = n.oid WHERE c.oid = 'log_head'::regclass \gset
GRANT USAGE ON SCHEMA :"schema" TO :"role";
GRANT SELECT ON schema_versions, keys, key_fence TO :"role";
GRANT SELECT, INSERT ON events, details, log TO :"role";
GRANT SELECT, INSERT, DELETE ON log_queue, spent, handle_claims, credential_claims, terms TO :"role";
GRANT SELECT, INSERT, UPDATE ON log_head, settings, webhook, snapshots, directory, timeline, reads, counts TO :"role";
GRANT SELECT, INSERT, UPDATE, DELETE ON sessions, app_sessions, logouts TO :"role";
