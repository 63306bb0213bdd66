import time

import pytest

from ..support.app import refused
from ..support.signer import SECRET, URL, signed

INSIDE = "http://app:6543/lti/launch"


def diagnosis(site, launch, url=URL, **options):
    response = site.send(launch, url, **options)
    assert refused(response) in ("bad_signature", "expired")
    entry = site.log()[0]
    assert entry.reference in response.text
    assert entry.detail not in response.text
    assert SECRET[:8] not in entry.detail
    return entry.detail


@pytest.mark.parametrize(
    ("base", "headers"),
    [
        ("https://app:6543", {}),
        ("https://app", {}),
        ("https://tool.example", {"X-Forwarded-Host": "tool.example, inner"}),
        ("https://tool.example", {"Forwarded": 'for=192.0.2.1;host="tool.example"'}),
        ("https://app:8443", {"X-Forwarded-Port": "8443"}),
        (
            "https://tool.example/a",
            {"X-Forwarded-Host": "tool.example", "X-Forwarded-Prefix": "/a/"},
        ),
    ],
)
def test_other_address_is_named_with_the_setting_that_mends_it(make_site, site, base, headers):
    launch = signed(f"{base}/lti/launch")
    assert diagnosis(site, launch, INSIDE, headers=headers) == (
        f"The launch was signed for {base}/lti/launch, but this app sees {INSIDE}; "
        f"set lti.public_url to {base}."
    )
    assert make_site({"lti.public_url": base}).send(launch, INSIDE).status_int == 303


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"url": URL + "/"}, "trailing slash"),
        ({"secret": SECRET + " "}, "whitespace around the secret"),
        ({"secret": SECRET + "\n"}, "whitespace around the secret"),
        ({"secret": SECRET[:15]}, "cut off after 15 characters"),
        ({"secret": "the-one-before"}, "retired secret"),
        ({"secret": "something else"}, "Most likely the LMS has another secret"),
        ({"secret": SECRET + " ", "custom_big": "x" * 30_000}, "too large to look for the cause"),
    ],
)
def test_usual_suspects(site, fields, cause):
    site.edit_consumer(previous_secret="the-one-before")
    assert cause in diagnosis(site, signed(**fields))


def test_unsigned_query_is_named_but_not_cited(site):
    detail = diagnosis(site, signed(), URL + "?name=Private")
    assert "query was not signed" in detail
    assert "Private" not in detail


@pytest.mark.parametrize(("offset", "words"), [(-900, "in the past"), (900, "in the future")])
def test_clock_fault_says_how_far_and_which_way(site, time_machine, offset, words):
    time_machine.move_to(time.time(), tick=False)
    launch = signed(oauth_timestamp=str(int(time.time()) + offset))
    assert f"900 seconds {words}" in diagnosis(site, launch)
