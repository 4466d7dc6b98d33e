GRANT CONNECT ON DATABASE {database} TO {role};
GRANT USAGE ON SCHEMA mart TO {role};
GRANT SELECT ON ALL TABLES IN SCHEMA mart TO {role};
ALTER DEFAULT PRIVILEGES IN SCHEMA mart GRANT SELECT ON TABLES TO {role};
ALTER ROLE {role} SET search_path = mart;
ALTER ROLE {role} SET default_transaction_read_only = on;
