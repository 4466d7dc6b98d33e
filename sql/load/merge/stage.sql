-- Where a batch's accepted rows gather before they are merged.
DROP TABLE IF EXISTS pg_temp.incoming, pg_temp.unlike, pg_temp.unlisted, pg_temp.left_behind;
CREATE TEMP TABLE incoming ON COMMIT DROP AS
SELECT {{ dataset.names | names }}, {{ lineage | names }}, 0::bigint AS position
FROM {{ table }}
WITH NO DATA;
