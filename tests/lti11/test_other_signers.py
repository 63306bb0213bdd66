"""Launches that others signed."""

import json
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from lti import ToolConsumer

from ..support.app import accepted, refused
from ..support.databases import required
from ..support.signer import KEY, LAUNCH, SECRET, URL


@pytest.mark.parametrize("url", [URL, URL + "?item=7"])
def test_launch_from_the_lti_package_logs_in(site, url):
    params = LAUNCH | {"lis_person_name_full": "Zoë 李", "roles": "Instructor"}
    form = ToolConsumer(KEY, SECRET, params=params, launch_url=url).generate_launch_data()
    me = site.me(accepted(site.send(form, url)))
    assert (me["user"]["full_name"], me["roles"]) == ("Zoë 李", ["Instructor"])


def test_recorded_launches_log_in_with_their_secret_and_no_other(make_site, time_machine, subtests):
    recorded = json.loads(Path(required("TEST_RECORDED_LAUNCHES")).read_text(encoding="utf-8"))
    assert recorded
    for launch in recorded:
        with subtests.test(launch["name"]):
            fields, pairs = dict(launch["params"]), [tuple(pair) for pair in launch["params"]]
            time_machine.move_to(int(fields["oauth_timestamp"]))
            site = make_site({"lti.launch_path": urlsplit(launch["url"]).path})
            # WebTest calls the application in-process; the URL is not contacted.
            site.add_consumer(fields["oauth_consumer_key"], launch["secret"] + "x")
            assert refused(site.send(pairs, launch["url"])) == "bad_signature"
            site.add_consumer(fields["oauth_consumer_key"], launch["secret"])
            me = site.me(accepted(site.send(pairs, launch["url"])))
            assert me["link"]["id"] == fields["resource_link_id"]
