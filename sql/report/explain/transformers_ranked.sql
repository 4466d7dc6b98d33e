SELECT count(*) FROM mart.transformer_reliability_history WHERE as_of = %(day)s
