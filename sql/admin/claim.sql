-- Gives the warehouse to a project if that is forced, or if it is new. Returns whose it then is.
UPDATE work.project SET project_id = %(project_id)s, folder = %(folder)s
WHERE project_id IS DISTINCT FROM %(project_id)s
    AND (%(is_forced)s OR project_id IS NULL AND NOT EXISTS (SELECT FROM raw.batch));
SELECT project_id, folder FROM work.project
