-- The assets in service that their source's newest list lacks. Each goes by the batch of its own
-- row, so that it is one alert however many lists lack it.
SELECT DISTINCT c.{{ dataset.key[0] }} AS asset_id, c.batch_id
FROM (
    SELECT DISTINCT ON (source) vanished_assets, batch_id FROM raw.batch
    WHERE (dataset, status) = ('{{ dataset.name }}', 'loaded') AND lists_all
    ORDER BY source, batch_id DESC
) newest
CROSS JOIN unnest(vanished_assets) AS id
JOIN core.{{ dataset.name }} c ON c.{{ dataset.key[0] }} = id
WHERE c.retired_on IS NULL
ORDER BY 1
