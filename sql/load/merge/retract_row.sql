{% import "macros.sql" as m with context %}
-- Takes back one source row of a batch, and restores what it had replaced.
CREATE TEMP TABLE retracted (LIKE {{ table }}) ON COMMIT DROP;
WITH gone AS (
    DELETE FROM {{ table }} WHERE batch_id = %(batch_id)s AND source_row = %(source_row)s RETURNING *
)
INSERT INTO retracted SELECT * FROM gone;
{{ m.touch("retracted") }}

WITH earlier AS (
    DELETE FROM {{ history }} h USING retracted r
    WHERE {{ m.same_key("h", "r") }} AND h.replaced_by_batch_id = %(batch_id)s
    RETURNING h.*
), restored AS (
    INSERT INTO {{ table }} ({{ stored | names }}) SELECT {{ stored | names }} FROM earlier RETURNING *
)
{{ m.touch("restored") }}

DELETE FROM raw.quarantine WHERE batch_id = %(batch_id)s AND source_row = %(source_row)s;
UPDATE raw.batch SET cut_row = %(source_row)s WHERE batch_id = %(batch_id)s;
