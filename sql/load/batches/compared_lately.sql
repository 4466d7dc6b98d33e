SELECT EXISTS (
    SELECT FROM raw.batch
    WHERE (dataset, origin, status) = (%(dataset)s, %(origin)s, 'loaded') AND lists_all
        -- By whole days, or a run that starts a minute early would put it off for another night.
        AND loaded_at::date > current_date - %(days)s
)
