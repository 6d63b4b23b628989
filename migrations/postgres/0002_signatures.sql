-- Signed history needs no new table, but nodes of the release before must write nothing more. Their commits
-- depend on the fence's row, so it gets a number that they don't know. Deleting it waits for those under way.
INSERT INTO key_fence SELECT generation + 4294967296 FROM key_fence;
DELETE FROM key_fence WHERE generation < 4294967296;
