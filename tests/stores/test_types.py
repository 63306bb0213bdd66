from datetime import UTC, datetime, timedelta, timezone

import pytest
from sqlalchemy import DateTime, create_engine, literal, select

from pyramid_lti.stores.sql.types import UTCDateTime


@pytest.mark.parametrize(
    "time",
    [
        datetime(2030, 1, 2, tzinfo=UTC),
        datetime(999, 1, 2, 3, 4, 5, 60, tzinfo=UTC),
        datetime(2030, 1, 1, 0, 30, tzinfo=timezone(timedelta(hours=5, minutes=45))),
    ],
)
def test_sqlite_gets_times_as_sqlalchemy_writes_them(time):
    """They are compared as text, with those that earlier releases stored."""
    usual = literal(time.astimezone(UTC).replace(tzinfo=None), DateTime)
    with create_engine("sqlite://").connect() as connection:
        unconverted = connection.execute(select(literal(time, UTCDateTime), usual)).cursor
        ours, theirs = unconverted.fetchone()
    assert ours == theirs
