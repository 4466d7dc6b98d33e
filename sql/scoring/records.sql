-- A dataset in key order, so that no score depends on the order of loading. It is read whole, since a
-- case begins with the record that raised it, however old.
SELECT {{ dataset.names | names }}
FROM {{ table if dataset.is_versioned else "core." ~ dataset.name }}
{% if has_ids %}
WHERE {{ dataset.asset or dataset.key[0] }} = ANY (%(ids)s)
{% endif %}
ORDER BY {{ (dataset.key + (dataset.record_key or ())) | unique | names }}
