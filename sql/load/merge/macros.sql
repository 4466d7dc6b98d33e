{# The hash that stands for a key with optional parts. A source's own record id wins. #}
{% macro row_key(row) -%}
md5(
    {% if dataset.record_key %}
    CASE WHEN {{ row }}.record_id IS NOT NULL
    THEN jsonb_build_array('record', %(system)s, {{ dataset.record_key | of(row) }})
    ELSE
    {% endif %}
    jsonb_build_array(
        {%- for name in dataset.full_key -%}
        {{ row }}.{{ name }}{{ " AT TIME ZONE 'UTC'" if name in instants }}{{ ", " if not loop.last }}
        {%- endfor -%}
    )
    {{ "END" if dataset.record_key }}::text
)::uuid
{%- endmacro %}

{% macro same_key(one, other) -%}
({{ key | of(one) }}) = ({{ key | of(other) }})
{%- endmacro %}

{# The same, where `other` has no row_key of its own. #}
{% macro has_key_of(one, other) -%}
{{ same_key(one, other) if natural else one ~ ".row_key = " ~ row_key(other) }}
{%- endmacro %}

{# A rejected row as a row of the table, with the registry's id for its asset. #}
{% macro as_record(rejected) -%}
jsonb_populate_record(NULL::{{ table }}, {{ rejected }}.typed
    {{- " || jsonb_build_object('%s', %s.asset_id)" % (dataset.asset, rejected) if dataset.asset }})
{%- endmacro %}

{# The batch has no row with this key, not even a rejected one. #}
{% macro is_unlisted(row) -%}
NOT EXISTS (SELECT FROM incoming i WHERE {{ same_key(row, "i") }})
    AND NOT EXISTS (SELECT FROM rejected q, {{ as_record("q") }} r WHERE {{ has_key_of(row, "r") }})
{%- endmacro %}

{# The batch is an earlier list of this one's. A source's files may have had other names. #}
{% macro is_own(batch) -%}
({{ batch }}.dataset = %(dataset)s AND (
    {{ batch }}.origin = %(origin)s OR %(is_whole_truth)s AND %(priority)s IS NOT NULL AND {{ batch }}.source = %(source)s
))
{%- endmacro %}

{# The first day of a version. #}
{% macro start(row) -%}
coalesce({{ row }}.valid_from, '-infinity')
{%- endmacro %}

{# A source ranks as it does today, not as it did when a row was loaded. #}
{% macro priority(batch) -%}
CASE WHEN {{ batch }}.priority IS NOT NULL THEN coalesce((%(priorities)s::jsonb ->> {{ batch }}.source)::integer, {{ batch }}.priority) END
{%- endmacro %}

{# A blank in a column with a default means the default, where it means anything. #}
{% macro or_default(row, name) -%}
{% set default = dataset.by_name[name].default if name in dataset.by_name else none %}
{{ "%s.%s" % (row, name) if default is none else "coalesce(%s.%s, '%s')" % (row, name, default) }}
{%- endmacro %}

{# Notes, for each asset among `rows`, the first day whose scores they can affect. #}
{% macro touch(rows) -%}
{% set since = dataset.time or ("commissioned_on" if "commissioned_on" in dataset.names) %}
INSERT INTO touched (dataset, asset_id, from_day)
SELECT '{{ dataset.name }}', {{ dataset.asset or dataset.key[0] }},
    min(coalesce({{ since or "NULL" }}::date, '1900-01-01'))
FROM {{ rows }} AS t
{{ "WHERE %s IS NOT NULL" % dataset.time if dataset.time }}
GROUP BY 2;
{%- endmacro %}
