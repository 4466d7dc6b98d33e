ALTER TABLE raw.batch ADD attributes text[] NOT NULL DEFAULT '{}';
COMMENT ON COLUMN raw.batch.attributes IS 'The user''s own columns that it keeps';

-- One row per asset, attribute and batch that changed its value.
CREATE TABLE work.attribute_change (
    asset_id text NOT NULL,
    name text NOT NULL,
    batch_id bigint NOT NULL,
    value text,
    PRIMARY KEY (asset_id, name, batch_id)
);

-- One row per asset and attribute: the columns of your own that a source's `attributes` names.
CREATE TABLE mart.asset_attribute (
    asset_id text NOT NULL,  -- The registry's id
    name text NOT NULL,  -- The column, as `attributes` spells it
    value text NOT NULL,  -- Its newest value; a blank has no row
    PRIMARY KEY (asset_id, name)
);

CALL work.add_column('mart.dim_asset', 'attributes', 'text', 'Its rows of asset_attribute as a JSON object, such as {"Region": "North"}');
