import uuid
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def roles(postgres_server):
    postgres_server.execute("CREATE ROLE planner LOGIN", "CREATE ROLE analyst LOGIN")


@pytest.fixture
def site(postgres_server, roles):
    """A database that the ordinary role `planner` owns, and that sorts text as a dictionary does."""
    name = f"test_{uuid.uuid4().hex}"
    ((has_icu,),) = postgres_server.execute(
        "SELECT current_setting('server_version_num')::int >= 150000 AND count(*) > 0 "
        "FROM pg_collation WHERE collprovider = 'i'"
    )
    order = "LOCALE_PROVIDER icu ICU_LOCALE 'en'" if has_icu else ""
    postgres_server.execute(f"CREATE DATABASE {name} OWNER planner TEMPLATE template0 {order}")

    def admin(*statements):
        return postgres_server.execute(*statements, database=name)

    return SimpleNamespace(
        name=name,
        admin=admin,
        planner=postgres_server.address(name, "planner"),
        analyst=postgres_server.address(name, "analyst"),
        configure=lambda *settings: admin(
            *(f"ALTER ROLE planner IN DATABASE {name} SET {s}" for s in settings)
        ),
        locks=lambda: admin(
            "SELECT pid FROM pg_locks JOIN pg_database d ON d.oid = database "
            "WHERE locktype = 'advisory' AND datname = current_database()"
        ),
    )
