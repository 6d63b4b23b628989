-- Routine events no longer have a row in `timeline`. Telling them takes the passkeys' names at the time.
CREATE INDEX timeline_of_passkeys ON timeline (stream_id, sequence)
    WHERE event_type IN ('customer.passkey.added', 'customer.passkey.renamed', 'customer.recovery.completed');

-- The part `context`, compressed. A row has this or the text.
ALTER TABLE details ADD COLUMN packed_context blob;
