-- How many assets are the user's own, published or synthetic.
SELECT provenance, count(*) AS assets
FROM mart.dim_asset
GROUP BY provenance
ORDER BY provenance
