-- The orders that another file or query took from a transformer. It may have meant to add one.
SELECT DISTINCT ON (h.order_id, h.transformer_id)
    h.transformer_id AS asset_id, h.closed_at AS observed_at, h.order_id AS example, mover.batch_id
FROM reviewed r
JOIN {{ history }} h ON h.transformer_id = r.asset_id
JOIN raw.batch first ON first.batch_id = h.batch_id
JOIN raw.batch mover ON mover.batch_id = h.replaced_by_batch_id
WHERE (mover.origin <> first.origin OR mover.query IS NOT NULL) AND NOT mover.lists_all
    AND NOT EXISTS (SELECT FROM {{ table }} c WHERE (c.order_id, c.transformer_id) = (h.order_id, h.transformer_id))
ORDER BY h.order_id, h.transformer_id, mover.batch_id DESC
