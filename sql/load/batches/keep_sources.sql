-- Forgets the sources that the project no longer has, and gives the warehouse's time.
DELETE FROM work.source WHERE source <> ALL (%(names)s::text[]);
SELECT now()
