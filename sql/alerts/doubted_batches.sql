SELECT DISTINCT batch_id FROM raw.alert JOIN raw.batch USING (batch_id, dataset)
WHERE dataset = %(dataset)s AND status = 'loaded' AND kind IN ('swapped_columns', 'wrong_scale')
