import pytest

from pyramid_lti.stores.sql import ContextRecord


@pytest.fixture
def site(make_site, database):
    return make_site(database)


def names(**parts):
    return {f"lis_person_name_{part}": value for part, value in parts.items()}


def test_details_are_updated_but_never_erased(site):
    first = site.launched(
        lis_person_contact_email_primary="a@example.org",
        context_title="Biology",
        resource_link_title="Old",
        **names(given="Ada", family="Sample"),
    )
    second = site.launched(
        resource_link_title="New", context_title="", **names(given="Ada", family="Example")
    )
    site.launch(context_id=None)
    (user,), (context,), (link,) = site.rows("users"), site.rows("contexts"), site.rows("links")
    assert first["userid"] == second["userid"] == user.id
    assert (user.full_name, user.email) == ("Ada Example", "a@example.org")
    assert (context.title, link.title) == ("Biology", "New")
    assert link.context_id == context.id == ContextRecord.id_for(link.consumer_key, "course-1")


@pytest.mark.parametrize("later", [names(given="Ada"), names(full="Ada van Sample")])
def test_guessed_name_does_not_replace_a_sent_one(site, later):
    site.launch(**names(given="Ada", family="van Sample"))
    site.launch(**later)
    (user,) = site.rows("users")
    assert (user.given_name, user.family_name, user.full_name) == (
        "Ada",
        "van Sample",
        "Ada van Sample",
    )


@pytest.mark.parametrize(
    ("first", "later", "expected"),
    [
        (
            names(given="Ana M.", family="Sample Two"),
            names(full="Ana Sample Two"),
            "Ana M.|Sample Two|Ana Sample Two",
        ),
        (
            names(given="太郎", family="見本", full="見本 太郎"),
            names(given="太郎", family="見本"),
            "太郎|見本|見本 太郎",
        ),
        (names(full="Ada Sample"), names(full="Ada Example"), "Ada|Example|Ada Example"),
    ],
)
def test_only_a_name_that_could_be_worked_out_is_worked_out_anew(site, first, later, expected):
    site.launch(**first)
    site.launch(**later)
    (user,) = site.rows("users")
    assert f"{user.given_name}|{user.family_name}|{user.full_name}" == expected


def test_ids_are_never_cut_or_merged(site):
    long = "🎓" * 20_000
    ids = ["id", "ID", "id ", "íd", long + "a", long + "b"]
    for id in ids:
        site.launch(user_id=id, context_id=id, resource_link_id=id, resource_link_title=long)
    for table in ("users", "contexts", "links"):
        assert sorted(row.lms_id for row in site.rows(table)) == sorted(ids)
    assert {row.title for row in site.rows("links")} == {long}


def test_id_with_nul_stays_its_own_user(site):
    users = [site.launched(user_id=id) for id in ("a\0", "a\ufffd", "a")]
    assert len({me["userid"] for me in users}) == 3
    assert users[0]["user"]["id"] == "a\0"
