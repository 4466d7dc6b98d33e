"""PostgreSQL: the embedded server, migrations, bulk merges and as-of reads."""
