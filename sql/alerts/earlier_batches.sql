(
    SELECT batch_id FROM raw.batch
    WHERE (dataset, source, status) = (%(dataset)s, %(source)s, 'loaded') AND batch_id < %(batch_id)s
    ORDER BY batch_id DESC LIMIT 20
) UNION (
    SELECT batch_id FROM raw.batch
    WHERE (dataset, origin, source, status) = (%(dataset)s, %(origin)s, %(source)s, 'loaded') AND batch_id < %(batch_id)s
    ORDER BY batch_id DESC LIMIT 5
)
