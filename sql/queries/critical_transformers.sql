-- "test first" marks a poor class that rests on missing tests, and not on a finding.
SELECT * FROM mart.transformer_reliability
WHERE criticality = ANY (%(critical)s) AND action <> 'test first' ORDER BY priority
