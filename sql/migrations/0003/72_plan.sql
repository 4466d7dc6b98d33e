CALL work.add_column('mart.work_plan', 'due_on', 'date', 'The day by which it is called for; NULL if it is not');
CALL work.add_column('mart.work_plan', 'late_reason', 'text', 'Why it misses that day: budget, partner, lead time or overdue; NULL if it does not');
CALL work.add_column('mart.work_plan', 'order_by', 'date', 'The last day to order a replacement or a spare');
CALL work.add_column('mart.work_plan', 'not_with', 'text', 'Its partners that have an outage in the same year, which must not overlap its own');
CALL work.add_column('mart.work_plan', 'is_placeholder', 'boolean', 'Its cost rests on a default price');
CALL work.comment_column('mart.work_plan', 'asset_id', 'The asset; for a spare, its group and its number in the stock');
CALL work.comment_column('mart.work_plan', 'kind', 'transformer, breaker or spare');
CALL work.comment_column('mart.work_plan', 'remedy', 'What is done: a finding''s remedy, provision, replace, buy a spare, or a breaker''s overhaul');
CALL work.comment_column('mart.work_plan', 'need', 'take out, called for (by a verdict or a breaker''s record), end of life, stock or pays');
CALL work.comment_column('mart.work_plan', 'is_over_budget', 'A take out, or an investigation''s tests, that its year''s budget cannot hold');

CALL work.add_column('mart.work_plan_summary', 'jobs_late', 'integer', 'Jobs that miss their date for any reason, with those that have no year');
CALL work.add_column('mart.work_plan_summary', 'risk_left', 'double precision', 'The whole system''s risk over the plan''s years with its jobs done, discounted, money');
CALL work.add_column('mart.work_plan_summary', 'placeholder_share', 'double precision', 'The share of the jobs'' cost that rests on default prices, 0 to 1');
CALL work.add_column('mart.work_plan_summary', 'is_lost_load_placeholder', 'boolean', 'value_of_lost_load is the default');
CALL work.add_column('mart.work_plan_summary', 'load_growth', 'double precision', 'The yearly growth of load that the plan assumes');
CALL work.comment_column('mart.work_plan_summary', 'jobs_waiting', 'Assets whose work is called for, and finds no money by its date');
CALL work.comment_column('mart.work_plan_summary', 'greedy_cost', 'The part of cost that is replacements, money');
CALL work.comment_column('mart.work_plan_summary', 'greedy_risk_removed', 'The part of total_risk_removed that is replacements'', money');
CALL work.comment_column('mart.transformer_life', 'planned_year', 'The year of its replacement in work_plan; NULL if it has none');
CALL work.comment_column('mart.replacement_plan', 'budget', 'Most that all the year''s work may cost, money; NULL with no limit');

-- One row per job and scoring date: work that is called for, or a spare that is lacking, with no year in the plan.
CREATE TABLE mart.waiting_work_history (
    as_of date NOT NULL,  -- The date scored
    asset_id text NOT NULL,  -- The asset; for a spare, its group and its number in the stock
    kind text NOT NULL,  -- transformer, breaker or spare
    substation text,  -- Its substation
    remedy text NOT NULL,  -- What is to be done
    remedy_pt text NOT NULL,  -- The remedy in Portuguese
    cost double precision NOT NULL,  -- Its cost, in today's money
    need text NOT NULL,  -- take out, called for, end of life or stock
    due_on date,  -- The day by which it is called for; NULL for a spare
    late_reason text NOT NULL,  -- Why it has no year: budget, partner, lead time, or a replacement that comes first
    is_placeholder boolean NOT NULL,  -- Its cost rests on a default price
    provenance text NOT NULL,  -- own, published or synthetic
    PRIMARY KEY (as_of, kind, asset_id, remedy)
);
CALL work.expose_newest('waiting_work');

-- One row per year of the work plan and scoring date: its total against its budget.
CREATE TABLE mart.work_plan_year_history (
    as_of date NOT NULL,  -- The date scored
    year integer NOT NULL,  -- The calendar year
    jobs integer NOT NULL,  -- Jobs planned for it
    cost double precision NOT NULL,  -- Their cost, in today's money
    budget double precision,  -- Most that the year may cost, money; NULL with no limit
    is_over_budget boolean NOT NULL,  -- What cannot wait costs more than that
    risk_left double precision NOT NULL,  -- The whole system's risk with the jobs so far done, money a year
    PRIMARY KEY (as_of, year)
);
CALL work.expose_newest('work_plan_year');

-- One row per yearly budget tried and scoring date: what the best plan for it costs and leaves.
CREATE TABLE mart.budget_option_history (
    as_of date NOT NULL,  -- The date scored
    rank integer NOT NULL,  -- 1 is the smallest budget
    annual_budget double precision,  -- Most that a year may cost, money; NULL with no limit
    jobs integer NOT NULL,  -- Jobs planned
    jobs_late integer NOT NULL,  -- Jobs that miss their date for any reason
    jobs_waiting integer NOT NULL,  -- Assets whose work is called for, and finds no money by its date
    cost double precision NOT NULL,  -- Cost of the jobs, discounted, money
    total_risk_removed double precision NOT NULL,  -- Risk that they remove up to the plan's end, discounted, money
    risk_left double precision NOT NULL,  -- The whole system's risk over those years with them done, discounted, money
    PRIMARY KEY (as_of, rank)
);
CALL work.expose_newest('budget_option');

DROP PROCEDURE work.comment_column;
