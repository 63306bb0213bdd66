from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone

import pytest

from pyramid_lti import Consumer, ConsumerQuery
from pyramid_lti.interfaces import IConsumerStore
from pyramid_lti.stores.memory import MemoryConsumerStore

from ..support.app import refused
from ..support.signer import KEY, SECRET, signed

DAY = timedelta(days=1)


@pytest.fixture(params=["sqlite", "postgres", "mysql", "memory"])
def site(request, make_site, new_database):
    if request.param == "memory":
        return make_site(configure=lambda c: c.set_lti_consumer_store(MemoryConsumerStore()))
    return make_site({"sqlalchemy.url": new_database(request.param), "lti.auto_migrate": "true"})


def search(site, **query):
    with site.transaction() as request:
        page = site.registry.getUtility(IConsumerStore).search(request, ConsumerQuery(**query))
    return [consumer.key for consumer in page.consumers], page.total


def test_every_field_comes_back(site):
    when = datetime(2040, 1, 2, 3, 4, 5, 6, timezone(timedelta(hours=5)))
    fields = dict.fromkeys(["enable_from", "enable_until", "last_access", "created"], when)
    texts = [
        "name",
        "lti_version",
        "consumer_name",
        "consumer_version",
        "consumer_guid",
        "css_path",
    ]
    fields |= {name: f"{name} 🎓" for name in texts} | {"enabled": False, "protected": True}
    site.add_consumer("k", "fernet:plain:", **fields)
    stored = replace(site.consumer("k"), updated=None, session_epoch="")
    assert stored == Consumer("k", "fernet:plain:", **fields)
    assert "fernet" not in repr(stored)


def test_keys_that_differ_in_case_or_space_are_distinct(site):
    for key in ("key", "KEY", "key ", "kéy"):
        site.add_consumer(key, name=key)
    assert [site.consumer(key).name for key in ("key", "KEY", "key ")] == ["key", "KEY", "key "]
    for key in ("key\0", "k" * 5000, "Key"):
        assert refused(site.send(signed(key=key))) == "unknown_consumer"


def test_launches_keep_the_reported_fields_current(site, time_machine):
    site.launch(
        tool_consumer_instance_name="Sample School",
        tool_consumer_info_product_family_code="moodle",
        tool_consumer_info_version="4",
        tool_consumer_instance_guid="guid",
        launch_presentation_css_url="https://lms.example/a.css",
    )
    first = site.consumer()
    assert (first.lti_version, first.consumer_version) == ("LTI-1p0", "moodle 4")
    assert (first.consumer_guid, first.css_path) == ("guid", "https://lms.example/a.css")
    time_machine.shift(3600)
    site.launch(tool_consumer_instance_guid="moved")
    later = site.consumer()
    assert (later.consumer_name, later.consumer_guid) == ("Sample School", "moved")
    assert later.last_access - first.last_access >= timedelta(hours=1)
    assert (later.secret, later.updated) == (SECRET, first.updated)


def test_search(site, time_machine):
    now = datetime.now(UTC)
    site.add_consumer("a", name="École 100%", enabled=False, enable_until=now - DAY)
    site.add_consumer("b", name="Beta", enable_from=now + 9 * DAY)
    site.add_consumer("c", name="Gamma", enable_until=now - DAY)
    time_machine.shift(2 * DAY)
    site.launch()
    assert search(site, offset=1, limit=2) == (["b", "c"], 4)
    assert [search(site, text=text)[0] for text in ("école", "%", "BETA", "_", "example")] == [
        *(["a"], ["a"], ["b"], [], [KEY])
    ]
    statuses = {"disabled": "a", "not_yet": "b", "expired": "c", "active": KEY}
    assert all(search(site, status=status) == ([key], 1) for status, key in statuses.items())
    assert search(site, idle_since=now + DAY) == (["a", "b", "c"], 3)


def test_saving_a_consumer_afresh_keeps_its_pin(site):
    site.add_consumer(protected=True)
    site.launch(tool_consumer_instance_guid="one")
    site.add_consumer(protected=True, name="From a deployment script")
    assert refused(site.send(signed(tool_consumer_instance_guid="two"))) == "guid_mismatch"


def test_new_consumer_never_overwrites_one_made_in_the_meantime(site):
    with pytest.raises(ValueError, match="already exists"):
        site.add_consumer(secret="other", created=datetime.now(UTC))
    assert site.consumer().secret == SECRET
