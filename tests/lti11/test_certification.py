"""The LTI 1.1 certification cases, as third parties transcribed them, and other refusals."""

import time

import pytest

from ..support.app import refused, sent_back
from ..support.signer import RETURN_URL, URL, changed, signed

NOT_A_LAUNCH = [
    ({"resource_link_id": None}, "missing_resource_link"),
    ({"resource_link_id": " "}, "missing_resource_link"),
    ({"lti_version": None}, "bad_version"),
    ({"lti_version": "LTI-1"}, "bad_version"),
    ({"lti_version": "LTI-2p0"}, "bad_version"),
    ({"lti_message_type": None}, "bad_message_type"),
    ({"lti_message_type": "a-basic-lti-launch-request"}, "bad_message_type"),
    ({"oauth_timestamp": "soon"}, "bad_timestamp"),
    ({"oauth_timestamp": "9" * 400}, "bad_timestamp"),
    ({"oauth_timestamp": "9" * 16}, "expired"),
    ({"extra": [("roles", "Instructor")]}, "ambiguous_parameter"),
]


@pytest.mark.parametrize(("fields", "code"), NOT_A_LAUNCH)
def test_signed_fault_goes_back_to_the_lms(site, fields, code):
    response = site.send(signed(launch_presentation_return_url=RETURN_URL, **fields))
    assert sent_back(response) == code
    assert response.location.startswith(RETURN_URL + "?")


@pytest.mark.parametrize(("fields", "code"), NOT_A_LAUNCH)
def test_signed_fault_without_a_return_url_gets_a_page(site, fields, code):
    assert refused(site.send(signed(**fields))) == code


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"key": "unknown"}, "unknown_consumer"),
        ({"key": "LMS.example.edu"}, "unknown_consumer"),
        ({"key": ""}, "missing_consumer_key"),
        ({"secret": "wrong"}, "bad_signature"),
        ({"secret": ""}, "bad_signature"),
        ({"oauth_nonce": None}, "missing_oauth_parameter"),
        ({"oauth_timestamp": None}, "missing_oauth_parameter"),
        ({"oauth_version": "2.0"}, "bad_oauth_version"),
        ({"oauth_signature_method": "PLAINTEXT"}, "bad_signature_method"),
        ({"oauth_signature_method": "RSA-SHA1"}, "bad_signature_method"),
        ({"extra": [("oauth_nonce", "again")]}, "repeated_oauth_parameter"),
    ],
)
def test_unverified_launch_gets_a_page_even_with_a_return_url(site, fields, code):
    response = site.send(signed(launch_presentation_return_url=RETURN_URL, **fields))
    assert refused(response) == code
    assert "<form" not in response.text


@pytest.mark.parametrize(
    ("offset", "status"),
    [(-900, 403), (-301, 403), (-300, 303), (300, 303), (301, 403), (900, 403)],
)
def test_timestamp_window_holds_on_either_side(site, time_machine, offset, status):
    time_machine.move_to(time.time(), tick=False)
    response = site.send(signed(oauth_timestamp=str(int(time.time()) + offset)))
    assert response.status_int == status
    assert status == 303 or refused(response) == "expired"


def test_signature_of_other_characters_is_refused(site):
    assert refused(site.send(changed(signed(), oauth_signature="Zoë"))) == "bad_signature"


def test_only_a_form_post_is_a_launch(site):
    response = site.get(URL, dict(signed()), status=405)
    assert (refused(response), response.headers["Allow"]) == ("not_post", "POST")
    assert refused(site.post_json(URL, dict(signed()), status=415)) == "not_form"


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ({"given": "Ada", "family": "van Sample"}, ["Ada", "van Sample", "Ada van Sample"]),
        ({"full": "Ada B. Sample"}, ["Ada B.", "Sample", "Ada B. Sample"]),
        ({"full": "李"}, ["李", None, "李"]),
        ({"given": " Ada ", "family": "", "full": " "}, ["Ada", None, "Ada"]),
        ({}, [None, None, None]),
    ],
)
def test_names_are_worked_out_from_what_was_sent(site, names, expected):
    user = site.launched(**{f"lis_person_name_{n}": value for n, value in names.items()})["user"]
    assert [user["given_name"], user["family_name"], user["full_name"]] == expected
    assert user["email"] is None


def test_nothing_but_a_resource_link_is_enough(site):
    me = site.launched(user_id=None, context_id=None, roles=None)
    assert (me["user"], me["context"], me["roles"], me["link"]["id"]) == (None, None, [], "link-1")
