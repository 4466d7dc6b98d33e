SELECT count(*) FROM {{ table }} JOIN raw.batch b USING (batch_id) WHERE b.origin <> %(origin)s
