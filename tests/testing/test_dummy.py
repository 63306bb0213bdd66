from pyramid import testing

from pyramid_lti import LTISecurityPolicy, Role, get_identity
from pyramid_lti.services import Score, queue_score
from pyramid_lti.testing import give_launch, queued_scores

GRADED = {"lis_outcome_service_url": "https://lms.example/", "lis_result_sourcedid": "1"}


def test_dummy_request_gets_a_launch_without_the_include(tmp_path):
    request = testing.DummyRequest()
    with testing.testConfig(request=request) as config:
        config.add_route("home", "/")
        config.set_security_policy(LTISecurityPolicy())
        launch = give_launch(request, Role.INSTRUCTOR, userid=7, custom_quiz="1")
        assert (request.lti, launch.custom, request.authenticated_userid) == (
            launch,
            {"quiz": "1"},
            "7",
        )
        assert Role.INSTRUCTOR.principal in get_identity(request).principals
        assert request.lti_path("home").startswith("/?lti_launch=")
    assert list(tmp_path.iterdir()) == []


def test_dummy_request_can_queue_a_score_in_a_doomed_transaction(site):
    with site.transaction() as real:
        request = testing.DummyRequest(tm=real.tm, registry=site.registry)
        give_launch(request, **GRADED)
        queue_score(request, request.lti.grade_target, Score(1))
        assert [each.score for each in queued_scores(request)] == [Score(1)]
        assert [bool(request.has_permission(name)) for name in ("view", "grade")] == [True, False]
        real.tm.abort()
        real.tm.begin()


def test_real_request_gets_a_launch_too(site):
    with site.transaction() as request:
        assert give_launch(request, "Mentor") is request.lti
        assert "lti_launch=" in request.lti_url("me")
