-- The tests of an oil sample that are due within some days.
SELECT transformer_id, technique, due_on, last_tested_on
FROM mart.test_due
WHERE technique = ANY(%(techniques)s) AND due_on <= as_of + %(days)s
ORDER BY due_on, transformer_id, technique
