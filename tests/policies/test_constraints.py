import pytest

from pyramid_lti import MessageType

from ..support.app import refused
from ..support.signer import signed


@pytest.fixture
def site(make_site):
    def configure(config):
        config.add_lti_constraint("user_id", max_length=10)
        config.add_lti_constraint("roles")
        config.add_lti_constraint("custom_level", required=False, check=lambda text: int(text) < 5)
        config.add_lti_constraint("data", message_type=MessageType.CONTENT_SELECTION)

    return make_site(configure=configure)


def test_error_names_every_fault_at_once(site):
    response = site.send(signed(user_id=" ", roles=None, custom_level="9"))
    assert refused(response) == "missing_parameters"
    assert "user_id is missing; roles is missing; custom_level is not valid" in response.text
    assert site.count("links") == 0


@pytest.mark.parametrize(
    "fields",
    [
        {"user_id": "x" * 11},
        {"custom_level": "high"},
        {"custom_level": "1", "extra": [("custom_level", "7")]},
    ],
)
def test_value_that_breaks_a_rule_is_refused(site, fields):
    assert refused(site.send(signed(**fields))) == "invalid_parameters"


def test_length_counts_characters_and_optional_may_be_absent(site):
    assert site.launched(user_id="李" * 10)["user"]["id"] == "李" * 10
    assert site.launched(custom_level="4")["custom"] == {"level": "4"}
