UPDATE raw.alert SET ended_at = NULL, ended_by_batch_id = NULL WHERE ended_by_batch_id = ANY (%(batch_ids)s);
UPDATE raw.alert SET ended_at = now() WHERE batch_id = ANY (%(batch_ids)s) AND kind = ANY (%(kinds)s);
