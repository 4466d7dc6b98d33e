-- The newest grades, by transformer and in the order of the techniques, of one fleet: the utility's
-- own, or failing those the published ones, or the synthetic.
WITH graded AS (
    SELECT e.transformer_id, e.technique, e.grade, a.provenance
    FROM mart.evidence AS e
    JOIN mart.dim_asset AS a ON a.asset_id = e.transformer_id
)
SELECT grade
FROM graded
WHERE provenance = (SELECT min(provenance) FROM graded)
ORDER BY transformer_id, array_position(%(techniques)s, technique)
