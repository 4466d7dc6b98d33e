-- Opens a user's query. A cursor takes one statement only, so the text cannot end the read-only
-- transaction and go on to write.
SET LOCAL TimeZone = 'UTC';
SET LOCAL search_path = mart, core;
SELECT set_config('gridhealth.query', %(query)s, true);
DO $$
DECLARE
    result refcursor := 'user_query';
BEGIN
    OPEN result NO SCROLL FOR EXECUTE current_setting('gridhealth.query');
END $$
