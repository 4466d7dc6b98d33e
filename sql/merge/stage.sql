-- Where a batch's accepted rows gather before they are merged.
DROP TABLE IF EXISTS pg_temp.incoming, pg_temp.changed, pg_temp.added;
CREATE TEMP TABLE incoming ON COMMIT DROP AS
SELECT {{ dataset.names | names }}, {{ lineage | names }}, 0::bigint AS position
FROM {{ table }}
WITH NO DATA;
{% for column in dataset.columns if column.default is not none %}
ALTER TABLE incoming ALTER {{ column.name }} SET DEFAULT '{{ column.default }}';
{% endfor %}
