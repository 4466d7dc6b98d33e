{% import "macros.sql" as m with context %}
{% set id = dataset.key[0] %}
-- The rows that a source which lists all there is no longer lists. One that it lists but the gate
-- rejected stays as it was, and so does an asset that has records.
DROP TABLE IF EXISTS pg_temp.unlisted;
CREATE TEMP TABLE unlisted ON COMMIT DROP AS
SELECT {{ key | of("c") }}, c.{{ id }}::text AS id,
    {{ is_unused }}{{ " OR c.%s IN (SELECT %s FROM incoming)" % (id, id) if dataset.is_versioned }} AS may_go
FROM {{ table }} c
JOIN raw.batch b USING (batch_id)
WHERE (%(replaces_all)s OR {{ m.is_own("b") }}) AND {{ m.is_unlisted("c") }}
{% if dataset.is_versioned %}
    -- A list speaks for an asset from the first of its dates on: it need not repeat the past.
    AND NOT EXISTS (
        SELECT FROM (SELECT {{ id }}, min({{ m.start("i") }}) AS day FROM incoming i GROUP BY 1) first
        WHERE first.{{ id }} = c.{{ id }} AND first.day > {{ m.start("c") }}
    )
    AND NOT EXISTS (SELECT FROM rejected WHERE typed ->> '{{ id }}' = c.{{ id }} AND kind IN ('unreadable', 'invalid'))
{% endif %};

WITH kept AS (DELETE FROM unlisted WHERE NOT may_go RETURNING id)
UPDATE raw.batch SET vanished_assets = ARRAY(SELECT DISTINCT id FROM kept) WHERE batch_id = %(batch_id)s;

SELECT
    (SELECT count(*) FROM unlisted) AS unlisted,
    (
        SELECT count(*) FROM {{ table }} c JOIN raw.batch b USING (batch_id)
        WHERE {{ m.is_own("b") }} OR EXISTS (SELECT FROM incoming i WHERE {{ m.same_key("c", "i") }})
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
