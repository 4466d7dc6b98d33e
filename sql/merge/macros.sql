{# The hash that stands for a key with optional parts. A source's own record id wins. #}
{% macro row_key(row) -%}
md5(
    {% if dataset.record_key %}
    CASE WHEN {{ row }}.record_id IS NOT NULL
    THEN jsonb_build_array('record', %(system)s, {{ dataset.record_key | of(row) }})
    ELSE
    {% endif %}
    jsonb_build_array(
        {%- for name in dataset.key -%}
        {{ row }}.{{ name }}{{ " AT TIME ZONE 'UTC'" if name in instants }}{{ ", " if not loop.last }}
        {%- endfor -%}
    )
    {{ "END" if dataset.record_key }}::text
)::uuid
{%- endmacro %}

{% macro same_key(one, other) -%}
({{ key | of(one) }}) = ({{ key | of(other) }})
{%- endmacro %}

{# Notes, for each asset among `rows`, the first day whose scores they can affect. #}
{% macro touch(rows) -%}
{% set since = dataset.time or ("commissioned_on" if "commissioned_on" in dataset.names) %}
INSERT INTO touched (dataset, asset_id, from_day)
SELECT '{{ dataset.name }}', {{ dataset.asset or dataset.key[0] }},
    min(coalesce({{ since or "NULL" }}::date, '1900-01-01'))
FROM {{ rows }} AS t
GROUP BY 2;
{%- endmacro %}
