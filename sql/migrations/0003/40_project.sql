-- One row: the project that may write here. NULL stands for any project that has no gridhealth.id.
CREATE TABLE work.project (
    project_id text,
    folder text
);
INSERT INTO work.project VALUES (NULL, NULL);

-- A reader who sees only mart could not call it.
DROP FUNCTION work.open_query;
