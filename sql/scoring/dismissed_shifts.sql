-- The shifts of which a user has said that the values are right.
SELECT laboratory, column_names AS quantity, since
FROM raw.alert
WHERE kind = 'laboratory_shift' AND dismissed_at IS NOT NULL
