CALL work.add_column('core.loading', 'fans_running', 'text', 'Whether its forced cooling is on; this holds until the next reading that says');
CALL work.add_column('core.loading', 'cooling_stage', 'text', 'The banks of fans or pumps that are on');

-- At the day's end, as shares of the rating: the cooling that runs, and that which can be counted on.
ALTER TABLE work.thermal_ageing
    ADD COLUMN state_cooling_share double precision,
    ADD COLUMN available_cooling_share double precision;

CALL work.comment_column('mart.transformer_rating', 'limited_by', 'What binds normal_mva: ageing, hot spot, top oil, current, cooling, finding, or out of service');
