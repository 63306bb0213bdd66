from contextlib import ExitStack

from sqlalchemy import create_engine, text

from . import ours
from .harness import KEY, Subject, launch, medians, new_database

SIZES = [0, 100_000, 1_000_000]


def run(kind: str, rounds: int) -> None:
    with ExitStack() as stack:
        subjects = {}
        for size in SIZES:
            url = stack.enter_context(new_database(kind))
            subjects[f"{size:,}"] = Subject(ours.connected_app(url), launch)
            if size:
                _fill(url, size)
        times = medians(subjects, rounds)
    for name, time in times.items():
        print(f"  {name:>9} users and sessions {time:6.2f} ms, {time / times['0']:.2f} times empty")


def _fill(url: str, size: int) -> None:
    """Users with random ids, each with a live session of a real one's size."""
    engine = create_engine(url, isolation_level="AUTOCOMMIT")
    sqlite = engine.name == "sqlite"
    new_id = "lower(hex(randomblob(16)))" if sqlite else "md5(random()::text)"
    numbers = f"WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < {size})"
    never = "'2999-01-01 00:00:00.000000'"
    with engine.connect() as connection:
        for statement in (
            "PRAGMA cache_size = -500000" if sqlite else "SET synchronous_commit = off",
            f"{numbers} INSERT INTO lti_user (id, consumer_key, lms_id, created, updated) "
            f"SELECT {new_id}, '{KEY}', 'stored-' || i, {never}, {never} FROM n",
            f"{numbers} INSERT INTO lti_session_fact (owner, topic, name, time, expires, data) "
            f"SELECT {new_id}, {new_id}, 'Started', {never}, {never}, '{'x' * 1900}' FROM n",
            "PRAGMA wal_checkpoint(TRUNCATE)"
            if sqlite
            else "VACUUM ANALYZE lti_user, lti_session_fact",
        ):
            connection.execute(text(statement))
    engine.dispose()
