SELECT count(*) FROM (
    SELECT source_row FROM {{ table }} WHERE batch_id = %(batch_id)s
    INTERSECT SELECT source_row FROM {{ table }} WHERE batch_id = %(other)s
) AS twice
