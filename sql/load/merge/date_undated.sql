{% set id = dataset.key[0] %}
-- A row with no date corrects its asset's newest version. Beside dated rows, it is the first one.
ANALYZE incoming;
UPDATE incoming i SET valid_from = newest.valid_from
FROM (
    SELECT DISTINCT ON ({{ id }}) {{ id }}, valid_from
    FROM {{ table }} c
    JOIN raw.batch b USING (batch_id)
    WHERE valid_from IS NOT NULL AND batch_id < %(batch_id)s
    {% if "valid_from" in supplied %}
        -- A list takes back a date that was its own by leaving it blank.
        AND NOT (%(lists_all)s AND {{ m.is_own("b") }} AND NOT EXISTS (
            SELECT FROM {{ history }} h JOIN raw.batch hb USING (batch_id)
            WHERE h.row_key = c.row_key AND NOT {{ m.is_own("hb") }}
        ))
    {% endif %}
    ORDER BY {{ id }}, valid_from DESC
) newest
WHERE i.{{ id }} = newest.{{ id }} AND i.valid_from IS NULL
    AND NOT EXISTS (SELECT FROM incoming WHERE {{ id }} = i.{{ id }} AND valid_from IS NOT NULL)
    AND NOT EXISTS (SELECT FROM rejected WHERE typed ->> '{{ id }}' = i.{{ id }} AND kind <> 'bad_cell');
