-- The fingerprints that have been loaded or rolled back. A file that has gone back to an earlier
-- content is left out, so that its load can warn of it.
SELECT b.fingerprint
FROM raw.batch b
WHERE b.fingerprint = ANY (%(marks)s::text[]) AND b.status IN ('loaded', 'rolled_back')
    AND NOT EXISTS (
        SELECT FROM raw.batch later
        WHERE (later.dataset, later.origin) = (b.dataset, b.origin) AND later.batch_id > b.batch_id
            AND later.status = 'loaded' AND later.content_sha256 <> b.content_sha256
    )
