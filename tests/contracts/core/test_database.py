import json
from contextlib import ExitStack

import pytest
from django.db import connection

from billing.runs import batches
from contracts.supply.models import Customer
from tests.processes import Installation, scratch_postgres

# The tests have their cache in memory, and Django's migration widens the other's id unasked.
NOT_OURS = {"cache", "auth_group_permissions"}


def schema():
    """Columns and constraints by table. Generated names may differ, so names are left out."""
    introspection, tables = connection.introspection, {}
    with connection.cursor() as cursor:
        for table in set(introspection.table_names()) - NOT_OURS:
            columns = introspection.get_table_description(cursor, table)
            constraints = introspection.get_constraints(cursor, table).values()
            tables[table] = [
                sorted(f"{c.name} {c.type_code} {c.null_ok}" for c in columns),
                sorted(json.dumps(constraint, sort_keys=True) for constraint in constraints),
            ]
    return tables


@pytest.mark.processes
def test_a_new_database_is_what_the_migrations_would_make(db, tmp_path):
    with ExitStack() as stack:
        on_postgres = connection.vendor == "postgresql"
        url = stack.enter_context(scratch_postgres()) if on_postgres else ""
        installation = Installation(tmp_path, DATABASE_URL=url)

        assert installation.json("verify")["problems"] == []
        assert installation.run("migrate", "--check").returncode == 0
        assert installation.call(f"{__name__}.schema") == schema()


@pytest.mark.skipif(connection.vendor != "postgresql", reason="SQLite checks keys by their index")
def test_long_work_tells_postgresql_of_tables_that_have_grown(transactional_db, utility):
    with connection.cursor() as cursor:
        cursor.execute("VACUUM ANALYZE supply_customer")
        Customer.objects.bulk_create(Customer(utility=utility, number=n) for n in range(2000))

        assert len(list(batches.id_batches(utility.customers.all()))) == 4

        cursor.execute("SELECT reltuples FROM pg_class WHERE relname = 'supply_customer'")
        assert cursor.fetchone() == (2000,)
