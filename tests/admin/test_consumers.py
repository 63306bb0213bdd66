from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest

from pyramid_lti import ConsumerDeleted, MessageType
from pyramid_lti.interfaces import IEditableConsumerStore
from pyramid_lti.stores.memory import MemoryConsumerStore
from pyramid_lti.stores.sql import get_dbsession, tables

from ..support.app import refused
from ..support.signer import KEY, SECRET, signed
from .test_access import Own, admin_site

PAGE = f"/lti/admin/consumer?key={KEY}"


def submit(page, status="*", **values):
    form = page.forms[len(page.forms) - 1]
    for name, value in values.items():
        form[name] = value
    return form.submit(status=status)


def press(page, label):
    (form,) = [form for form in page.forms.values() if f">{label}</button>" in form.text]
    return form.submit().maybe_follow()


def value_of(page, id):
    return page.html.find(id=id)["value"]


@pytest.fixture
def admin(operator):
    return operator.admin()


def test_new_consumer_launches_with_what_the_page_shows_once(admin):
    form = admin.get("/lti/admin/new")
    page = submit(form, name="Sample University")
    key, secret = value_of(page, "key"), value_of(page, "secret")
    assert page.headers["Cache-Control"] == "no-store"
    assert 32 <= len(secret) <= 64
    admin.another().launch(url=value_of(page, "launch-url"), key=key, secret=secret)
    admin.get(value_of(page, "cartridge-url"))
    assert secret not in page.click("Done").text + page.click("Done").click("Edit").text
    assert "already exists" in submit(form, status=400)  # as a reload would send it


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"key": f" {KEY} "}, "key", "already exists"),
        ({"key": "k" * 256}, "key", "at most 255"),
        ({"key": "a\tb"}, "key", "invisible"),
        ({"secret": "fourteen-chars"}, "secret", "at least 15"),
        ({"enable_from": "01/02/2030"}, "enable_from", "Not a valid"),
        ({"enable_from": "0001-01-01T00:00"}, "enable_from", "year"),
        (
            {"enable_from": "2031-01-01T00:00", "enable_until": "2030-01-01T00:00"},
            "enable_until",
            "after",
        ),
    ],
)
def test_error_stands_beside_its_field_and_keeps_what_was_typed(admin, values, field, words):
    page = submit(admin.get("/lti/admin/new"), 400, name="Typed <name>", **values)
    assert words in page.html.find(id=f"{field}-help").text
    assert page.html.find(id=field)["aria-invalid"] == "true"
    assert (value_of(page, "name"), value_of(page, field)) == ("Typed <name>", values[field])
    assert (admin.count("consumers"), admin.consumer().secret) == (1, SECRET)


def test_short_secret_can_be_forced_and_pasted_space_goes(admin):
    page = submit(
        admin.get("/lti/admin/new"), key="\u200b a/../b?c ", secret="\xa0short ", force=True
    )
    assert admin.another().launched(key="a/../b?c", secret="short")
    assert "a/../b?c" in page.click("Done")


def test_edit_keeps_the_secret_and_reads_dates_as_utc(admin):
    page = admin.get(PAGE).click("Edit")
    submit(page, 303, name="Renamed", enable_until="2040-05-06T07:08", protected=True)
    submit(admin.get(PAGE).click("Edit"), 303)
    stored = admin.consumer()
    assert (stored.name, stored.protected, stored.enabled, stored.secret) == (
        "Renamed",
        True,
        True,
        SECRET,
    )
    assert stored.enable_until == datetime(2040, 5, 6, 7, 8, tzinfo=UTC)


def test_disable_enable_and_guid_reset(admin, operator):
    site = operator.site
    site.edit_consumer(protected=True)
    site.launch(tool_consumer_instance_guid="old")
    page = press(admin.get(PAGE), "Disable")
    assert refused(site.send(signed())) == "consumer_disabled"
    press(press(page, "Enable"), "Reset the GUID")
    assert site.launched(tool_consumer_instance_guid="new")


def test_rotation_shows_which_secret_is_in_use(admin, operator):
    form = admin.get(PAGE).click("Rotate the secret")
    new = value_of(submit(form), "secret")
    assert "changed since" in submit(form, 400)  # a reload must not rotate again
    operator.site.launch()
    assert "still uses the old secret" in admin.get(PAGE)
    operator.site.launch(secret=new)
    assert "uses the new secret" in admin.get(PAGE)
    press(admin.get(PAGE), "Retire the old one now")
    assert refused(operator.site.send(signed())) == "bad_signature"


def test_delete_asks_first_and_takes_only_its_own(make_operator, database):
    operator = make_operator(database)
    site, admin = operator.site, operator.admin()
    site.add_consumer("other")
    for key in (KEY, "other"):
        site.another().launch(key=key, lis_outcome_service_url="/o", lis_result_sourcedid="1")
        site.send(signed(key=key, secret="wrong"))
    question = admin.get(PAGE).click("Delete")
    assert "Users1" in question.html.dl.text
    assert site.consumer()
    press(question, "Delete for good")
    for table in (
        "consumers",
        "users",
        "contexts",
        "links",
        "session_facts",
        "grade_targets",
        "launch_log",
    ):
        assert {row.consumer_key for row in site.rows(table)} - {None} == {"other"}
    admin.get(PAGE, status=404)


def test_lms_text_is_escaped_on_every_page(admin, operator):
    evil = '"><script>alert(1)</script>'
    reported = ["instance_name", "instance_guid", "info_product_family_code"]
    operator.site.launch(**{f"tool_consumer_{name}": evil for name in reported})
    operator.site.send(signed(lti_version=evil))
    operator.site.send(signed(key=evil))
    for url in (PAGE, "/lti/admin/log", f"/lti/admin?q={evil}", f"/lti/admin/consumer?key={evil}"):
        text = admin.get(url, status="*").text
        assert "&lt;script&gt;" in text
        assert "<script>alert" not in text


def test_reference_from_the_error_page_finds_the_diagnosis(admin, operator):
    reference = operator.site.send(signed(secret=SECRET + " ")).html.find_all("code")[1].text
    operator.site.send(signed(key="unknown"))
    page = admin.get("/lti/admin/log", {"reference": f" {reference.lower()}"})
    assert "whitespace around the secret" in page
    assert "unknown_consumer" not in page


def test_list_pages_through_ten_thousand(admin):
    with admin.transaction() as request:
        model = admin.rows("consumers")[0]._asdict() | {
            "last_access": datetime(2020, 1, 1, tzinfo=UTC)
        }
        rows = [model | {"consumer_key": f"k{n:05}", "enabled": n != 7} for n in range(10_000)]
        get_dbsession(request).execute(tables.consumers.insert(), rows)
    page = admin.get("/lti/admin", {"idle": 365})
    assert "10,000 in all" in page
    second = page.click("Next")
    assert [code.text for code in second.html.tbody.find_all("code")] == [
        f"k{n:05}" for n in range(50, 100)
    ]
    assert "10,000 in all · page 2 of 200" in second
    assert admin.get("/lti/admin", {"status": "disabled"}).html.tbody.code.text == "k00007"
    assert "No consumer matches" in admin.get("/lti/admin", {"q": "nobody"})


def test_pages_serve_a_custom_store(make_site):
    site, deleted = admin_site(make_site, Own()), []
    site.registry.registerUtility(MemoryConsumerStore(), IEditableConsumerStore)
    site.registry.registerHandler(deleted.append, [ConsumerDeleted])
    site.extra_environ["HTTP_X_OPERATOR"] = "yes"
    secret = value_of(submit(site.get("/lti/admin/new"), key="custom"), "secret")
    site.another().launch(key="custom", secret=secret)
    press(site.get("/lti/admin").click("custom").click("Delete"), "Delete for good")
    assert (site.consumer("custom"), site.count("users")) == (None, 0)
    assert [event.consumer_key for event in deleted] == ["custom"]


def test_registration_is_added_changed_and_removed(admin, operator):
    fields = {f"{name}_url": f"https://lms.example/{name}" for name in ("auth", "token", "jwks")}
    fields |= {
        "issuer": " https://lms.example ",
        "client_id": "c1",
        "deployment_ids": "d1\r\n\r\n d2",
    }
    form = admin.get(PAGE).click("Add a registration")
    assert "not an http(s) URL" in submit(form, 400, **fields | {"jwks_url": "keys"})
    page = submit(form, 303, **fields).follow()
    assert "d1, d2" in page
    assert "has this registration already" in submit(form, 400)

    admin.add_consumer("other")
    theirs = admin.get("/lti/admin/consumer/registration?key=other")
    assert "belongs to another consumer" in submit(theirs, 400, **fields)
    assert admin.count("registrations") == 1

    submit(page.click("Edit this registration"), 303, deployment_ids="d3")
    assert operator.json("registration", "list")[0]["deployment_ids"] == ["d3"]
    press(page.click("Edit this registration").click("Remove"), "Remove")
    assert admin.count("registrations") == admin.count("deployments") == 0


def test_cartridge_describes_the_tool_and_its_placements(make_site):
    site = make_site(
        {"lti.tool.title": "Q & <A>", "lti.public_url": "https://tool.example/app"},
        lambda config: config.add_lti_redirect("me", message_type=MessageType.CONTENT_SELECTION),
    )
    root = ElementTree.fromstring(site.get("/lti/config.xml").body)
    blti = "{http://www.imsglobal.org/xsd/imsbasiclti_v1p0}"
    assert root.findtext(blti + "title") == "Q & <A>"
    assert root.findtext(blti + "launch_url") == "https://tool.example/app/lti/launch"
    placements = root.findall(f"{blti}extensions[@platform='canvas.instructure.com']/{{*}}options")
    assert {p.get("name"): p.findtext("*[@name='message_type']") for p in placements} == {
        "course_navigation": "basic-lti-launch-request",
        "assignment_selection": "ContentItemSelectionRequest",
        "link_selection": "ContentItemSelectionRequest",
    }
