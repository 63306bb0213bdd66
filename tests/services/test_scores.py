"""The values, and what needs no particular LMS."""

import json

import pytest
from sqlalchemy import update

from pyramid_lti.services import GradeTarget, Score, ServiceError, iter_grade_targets
from pyramid_lti.stores.memory import MemoryGradeTargetStore
from pyramid_lti.stores.sql import UserRecord, get_dbsession, grade_targets, tables

from ..support.outcomes import launch_for_target
from ..support.school import call
from ..support.signer import KEY


@pytest.mark.parametrize(
    ("value", "maximum", "fraction"),
    [(1.1 + 2.2, 3.3, 1), (sum([0.1] * 30), 3, 1), (0.3 - 0.1 - 0.2, 1, 0)],
)
def test_error_from_adding_floats_is_forgiven(value, maximum, fraction):
    assert Score(value, maximum).fraction == fraction


@pytest.mark.parametrize(
    ("arguments", "options"),
    [
        ((10.0001, 10), {}),
        ((11, 10), {"regrade": True}),
        ((-1, 10), {"extra_credit": True}),
        ((None,), {"progress": "graded"}),
        ((1,), {"progress": "done"}),
    ],
)
def test_new_options_let_no_wrong_score_through(arguments, options):
    with pytest.raises(ValueError, match="score"):
        Score(*arguments, **options)


def test_target_without_the_later_fields_has_the_json_of_the_first_format():
    assert list(json.loads(GradeTarget("key", "url", "id").to_json())) == [
        *("consumer_key", "url", "result_id", "user_id", "resource_link_id", "accepts"),
        *("signature_method", "registration_id", "scopes"),
    ]


def users_of(site, link):
    with site.transaction() as request:
        return sorted(each.user_id for each in iter_grade_targets(request, KEY, link))


def launch_a_class(site, stub):
    site.add_consumer("other")
    launch_for_target(site, stub, key="other", user_id="stranger")
    for user, link in ["a1", "b1", "c1", "a1", "d2"]:
        launch_for_target(site, stub, user_id=user, resource_link_id=f"link-{link}")


def test_links_targets_are_listed_with_those_of_the_first_format(
    make_site, database, stub, monkeypatch
):
    monkeypatch.setattr(grade_targets, "_PAGE", 2)
    launch_a_class(site := make_site(database), stub)
    assert users_of(site, "link-1") == ["a", "b", "c"]
    call(site, lambda r: get_dbsession(r).execute(update(tables.grade_targets), {"link_id": None}))
    assert (users_of(site, "link-1"), users_of(site, "link-2")) == (["a", "b", "c"], ["d"])


def test_damaged_target_hides_no_other(site, stub, caplog):
    launch_a_class(site, stub)
    theirs = tables.grade_targets.c.user_id == UserRecord.id_for(KEY, "b")
    damage = update(tables.grade_targets).where(theirs).values(target="{")
    call(site, lambda request: get_dbsession(request).execute(damage))
    assert (users_of(site, "link-1"), "is left out" in caplog.text) == (["a", "c"], True)


def test_links_targets_are_listed_from_memory(make_site, stub):
    site = make_site(configure=lambda c: c.set_lti_grade_target_store(MemoryGradeTargetStore()))
    launch_a_class(site, stub)
    assert users_of(site, "link-1") == ["a", "b", "c"]


def test_store_that_cannot_list_says_so(make_site):
    class Plain:
        save = get = erase = print

    site = make_site(configure=lambda config: config.set_lti_grade_target_store(Plain()))
    with pytest.raises(ServiceError, match=r"Plain cannot list.*for_link"):
        users_of(site, "link-1")
