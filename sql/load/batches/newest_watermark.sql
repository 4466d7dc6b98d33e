SELECT batch_id, fingerprint, watermark FROM raw.batch
WHERE dataset = %(dataset)s AND origin = %(origin)s AND status = 'loaded' ORDER BY batch_id DESC LIMIT 1
