-- For each dataset: how many of an asset's rows are in quarantine, and the newest three.
SELECT dataset, kind, file, source_row, reason, total
FROM (
    SELECT *, count(*) OVER (PARTITION BY dataset) AS total,
        row_number() OVER (PARTITION BY dataset ORDER BY batch_id DESC, source_row DESC) AS place
    FROM mart.quarantine
    WHERE asset_id = %(asset_id)s
) numbered
WHERE place <= 3
ORDER BY dataset, place
