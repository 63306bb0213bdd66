import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from pyramid.exceptions import ConfigurationError
from sqlalchemy import create_engine, inspect, text

from pyramid_lti.stores.sql import schema, tables
from pyramid_lti.stores.sql.database import get_database


def test_migrations_give_the_tables_of_the_models(make_site, unmigrated):
    engine = get_database(make_site(unmigrated).registry).engine
    with engine.connect() as connection:
        context = MigrationContext.configure(
            connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert compare_metadata(context, tables.metadata) == []
    assert all(name.startswith("lti_") for name in inspect(engine).get_table_names())


def test_head_is_the_newest_migration():
    assert ScriptDirectory(str(schema.MIGRATIONS)).get_heads() == [schema.HEAD]


@pytest.mark.parametrize(
    ("kind", "setting"), [("postgres", ""), ("mysql", ""), ("sqlite", "false")]
)
def test_schema_that_is_behind_stops_start_up(make_site, empty_database, kind, setting):
    with pytest.raises(ConfigurationError, match=r"plti \S+ migrate"):
        make_site({"sqlalchemy.url": empty_database(kind), "lti.auto_migrate": setting})


@pytest.mark.parametrize(
    ("change", "starts"),
    [
        ("ALTER TABLE lti_consumer ADD COLUMN colour TEXT", True),
        ("UPDATE lti_compatibility SET oldest = '9999'", False),
        ("ALTER TABLE lti_consumer DROP COLUMN css_path", False),
    ],
)
def test_worker_starts_on_a_newer_schema_that_only_adds(make_site, unmigrated, change, starts):
    make_site(unmigrated)
    with create_engine(unmigrated["sqlalchemy.url"]).begin() as connection:
        connection.execute(text("UPDATE lti_alembic_version SET version_num = '9999'"))
        connection.execute(text(change))
    if starts:
        assert make_site(unmigrated).launched()
    else:
        with pytest.raises(ConfigurationError, match="newer pyramid_lti"):
            make_site(unmigrated)
