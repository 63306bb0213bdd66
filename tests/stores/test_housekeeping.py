from datetime import UTC, datetime, timedelta

from pyramid_lti.stores.sql import get_dbsession, tables
from pyramid_lti.stores.sql.housekeeping import BATCH


def test_launches_remove_expired_rows_a_batch_at_a_time(make_site, database, time_machine):
    site, past = make_site(database), datetime.now(UTC) - timedelta(hours=1)
    site.launch()
    with site.transaction() as request:
        old = [{"id": str(n), "expires": past} for n in range(2 * BATCH + 1)]
        get_dbsession(request).execute(tables.nonces.insert(), old)
    time_machine.shift(61)
    site.launch()
    assert site.count("nonces") == BATCH + 3
    for _ in range(3):
        site.launch()
    assert site.count("nonces") == 5


def test_expired_sessions_go_even_if_every_launch_is_a_new_user(make_site, database, time_machine):
    site = make_site(database)
    site.launch()
    time_machine.shift(9 * 3600)
    for number in range(25):
        site.another().launch(user_id=str(number))
    assert site.count_launches() == site.count("nonces") == 25


def test_nonce_can_be_used_again_once_it_has_lapsed(make_site, database, time_machine):
    site = make_site(database)
    site.launch(oauth_nonce="123456789")
    time_machine.shift(425)
    assert site.launched(oauth_nonce="123456789")
