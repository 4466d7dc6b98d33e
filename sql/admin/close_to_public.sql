-- The embedded database is ours alone, so other roles lose what PostgreSQL gives to everyone.
REVOKE CONNECT ON DATABASE postgres, template1 FROM PUBLIC;
REVOKE TEMPORARY ON DATABASE gridhealth FROM PUBLIC;
REVOKE ALL ON SCHEMA public FROM PUBLIC;
REVOKE EXECUTE ON FUNCTION
    lo_creat(integer), lo_create(oid), lo_from_bytea(oid, bytea),
    pg_advisory_lock(bigint), pg_advisory_xact_lock(bigint),
    pg_advisory_lock_shared(bigint), pg_advisory_xact_lock_shared(bigint),
    pg_try_advisory_lock(bigint), pg_try_advisory_xact_lock(bigint),
    pg_try_advisory_lock_shared(bigint), pg_try_advisory_xact_lock_shared(bigint)
FROM PUBLIC;
