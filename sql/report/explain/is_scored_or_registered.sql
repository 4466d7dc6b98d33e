SELECT EXISTS (SELECT FROM mart.maintenance_priority_history WHERE asset_id = %(id)s AND as_of = %(day)s)
    OR EXISTS (SELECT FROM core.transformers WHERE transformer_id = %(id)s)
    OR EXISTS (SELECT FROM core.lines WHERE line_id = %(id)s)
