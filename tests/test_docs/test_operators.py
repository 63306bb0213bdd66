"""The commands and settings in the operator's pages."""

import re
import shlex
from configparser import ConfigParser
from pathlib import Path

from joserfc.jwk import RSAKey
from prometheus_client.parser import text_string_to_metric_families

from pyramid_lti.config.settings import read_settings

from ..support.operator import ROOT
from ..support.platform import private_key
from . import blocks
from .snippets import runs


def type_commands(operator, page):
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        operator.plti(*shlex.split(line)[2:])


def test_consumer_and_monitoring_commands(make_operator):
    operator = make_operator(consumer=False)
    Path("consumers.csv").write_text(blocks("docs/consumers.md", "csv")[0])
    Path("private.pem").write_bytes(RSAKey.import_key(private_key("one")).as_pem(private=True))
    type_commands(operator, "docs/consumers.md")
    type_commands(operator, "docs/monitoring.md")
    assert [each["key"] for each in operator.json("consumer", "list")] == ["sample-college"]


def test_registration_commands(make_operator):
    type_commands(operator := make_operator(consumer=False), "docs/lti13.md")
    (registration,) = operator.json("registration", "list")
    assert registration["issuer"] == "https://moodle.example"
    assert registration["adopts_deployments"]
    assert len(operator.json("key", "list")) == 2


def test_sample_settings():
    (ini := ConfigParser()).read_string(blocks("docs/settings.md", "ini")[0])
    settings = read_settings(ini["app:main"])
    assert (settings.return_hosts, settings.warnings) == (("lms.example", "other.example:8443"), ())


@runs("docs/monitoring.md")
def test_prometheus_example(manual, make_site):
    site = make_site({"metrics.token": "t"}, manual.include_all)
    site.another().launch()
    site.get("/metrics", headers={"Authorization": "Bearer wröng"}, status=401)
    text = site.get("/metrics", headers={"Authorization": "Bearer t"}).text
    figures = {each.name: each.samples[0].value for each in text_string_to_metric_families(text)}
    assert (figures["lti_launches_accepted_today"], figures["lti_scores_failed"]) == (1, 0)
    assert set(re.findall(r"`(lti_\w+) >", (ROOT / "docs/monitoring.md").read_text())) <= {*figures}
