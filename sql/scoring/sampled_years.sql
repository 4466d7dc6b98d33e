SELECT extract(year FROM min(sampled_at))::integer AS first_year,
    extract(year FROM max(sampled_at))::integer AS last_year
FROM core.chromatography
