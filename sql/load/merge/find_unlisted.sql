{% import "macros.sql" as m with context %}
-- The rows that a source which lists all there is no longer lists. One that it lists but the gate
-- rejected stays as it was, and so does an asset that has records.
DROP TABLE IF EXISTS pg_temp.unlisted;
CREATE TEMP TABLE unlisted ON COMMIT DROP AS
SELECT {{ key | of("c") }}
FROM {{ table }} c
JOIN raw.batch b USING (batch_id)
WHERE (%(replaces_all)s OR b.origin = %(origin)s AND b.dataset = %(dataset)s)
    AND {{ m.is_unlisted("c") }}
    AND {{ is_unused }};

SELECT
    (SELECT count(*) FROM unlisted) AS unlisted,
    (
        SELECT count(*) FROM {{ table }} c JOIN raw.batch b USING (batch_id)
        WHERE b.origin = %(origin)s AND b.dataset = %(dataset)s OR EXISTS (SELECT FROM incoming i WHERE {{ m.same_key("c", "i") }})
    ) - %(added)s AS listed_before,
    -- A bad row with a key that is nobody's may be an unlisted one, damaged by a stray comma.
    (
        SELECT count(*) FROM rejected q, {{ m.as_record("q") }} r
        WHERE q.kind IN ('unreadable', 'invalid')
            AND NOT EXISTS (SELECT FROM {{ table }} c WHERE {{ m.has_key_of("c", "r") }})
            AND NOT EXISTS (
                SELECT FROM raw.quarantine
                WHERE (dataset, fingerprint) = (%(dataset)s, q.fingerprint) AND dismissed
            )
    ) AS damaged_rows
