import re
from dataclasses import replace
from datetime import UTC, datetime

import pytest
from webob import Response

from pyramid_lti import Role, services
from pyramid_lti.delivery.courier import get_courier
from pyramid_lti.services import LineItem, Score, ServiceError
from pyramid_lti.testing import transaction_request

from ..support.network import Stub, running
from ..support.platform import AGS, MEMBERSHIP, NRPS, SPEC
from ..support.signer import SECRET
from .test_migration import NEW_IDS, migrating

SCOPE = f"{SPEC}/lti-ags/scope/"
ALL_SCOPES = [SCOPE + name for name in ("score", "result.readonly", "lineitem")]


@pytest.fixture
def launch(platform, site, stub):
    """Launches, and gives a way to open requests within that launch."""
    stub.routes["/items/5/lineitem/scores"] = Response(status=204)

    def launch(scopes=ALL_SCOPES, **claims):
        grades = {
            "scope": scopes,
            "lineitems": f"{stub.url}/items?type_id=3",
            "lineitem": f"{stub.url}/items/5/lineitem?type_id=3",
        }
        offers = {AGS: grades, NRPS: {"context_memberships_url": f"{stub.url}/members"}}
        token = platform.launched(**offers | claims)["token"]
        return transaction_request(site.registry, {"HTTP_AUTHORIZATION": f"Bearer {token}"})

    return launch


def page(body, link=None):
    return Response(json=body, headerlist=[("Link", link)] if link else [])


def test_score_is_posted_below_the_line_item(launch, platform, stub):
    with launch() as request:
        services.send_score(
            request, request.lti.grade_target, Score(0, maximum=10, comment="Hm", text="x")
        )
        services.delete_score(request, request.lti.grade_target)
    sent, cleared = stub.requests_to("/items/5/lineitem/scores")
    assert (sent.query_string, sent.headers["Authorization"]) == ("type_id=3", "Bearer token-1")
    assert sent.content_type == "application/vnd.ims.lis.v1.score+json"
    body = sent.json
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}\+00:00", body.pop("timestamp"))
    assert body == {
        "userId": "user-1",
        "scoreGiven": 0,
        "scoreMaximum": 10,
        "comment": "Hm",
        "activityProgress": "Completed",
        "gradingProgress": "FullyGraded",
    }
    assert "scoreGiven" not in cleared.json


def test_html_is_no_success(launch, stub):
    stub.routes["/items/5/lineitem/scores"] = Response("<html>Maintenance</html>")
    with launch() as request, pytest.raises(ServiceError, match="Maintenance") as error:
        services.send_score(request, request.lti.grade_target, Score(1))
    assert error.value.retryable


def queue_during_outage(site, stub, request_context):
    stub.routes["/items/5/lineitem/scores"] = Response(status=503)
    with request_context as request:
        services.queue_score(request, target := request.lti.grade_target, Score(0.2))
    get_courier(site.registry).wait()
    stub.routes["/items/5/lineitem/scores"] = stub.routes["/items/6/scores"] = Response(status=204)
    stub.received.clear()
    return target


@pytest.mark.parametrize(
    ("differs", "expected"), [("resource_link_id", [0.9]), ("url", [0.9, 0.2])]
)
def test_order_is_kept_by_column_not_by_link(launch, site, stub, differs, expected):
    target = queue_during_outage(site, stub, launch())
    with site.transaction() as request:
        services.queue_score(
            request, replace(target, **{differs: f"{stub.url}/items/6"}), Score(0.9)
        )
    get_courier(site.registry).wait()
    services.deliver(site.registry, now=True)
    assert [each.json["scoreGiven"] for each in stub.received] == expected


def test_score_keeps_its_time_and_the_next_gets_a_later_second(launch, site, stub, time_machine):
    target, made = queue_during_outage(site, stub, launch()), datetime.now(UTC)
    time_machine.shift(1800)
    services.deliver(site.registry)
    for _ in range(2):
        with site.transaction() as request:
            services.queue_score(request, target, Score(1))
        get_courier(site.registry).wait()
    late, second, third = (datetime.fromisoformat(r.json["timestamp"]) for r in stub.received)
    assert late <= made < second
    assert int(second.timestamp()) < int(third.timestamp())


def test_canvas_gets_the_submission(launch, site, stub):
    score = Score(1, url="https://tool.example/work", submitted_at=datetime(2030, 1, 2, tzinfo=UTC))
    with launch(tool_platform={"product_family_code": "canvas"}) as request:
        services.queue_score(request, request.lti.grade_target, score)
    get_courier(site.registry).wait()
    assert stub.received[-1].json["https://canvas.instructure.com/lti/submission"] == {
        "submission_type": "online_url",
        "submission_data": "https://tool.example/work",
        "submitted_at": "2030-01-02T00:00:00.000+00:00",
    }


@pytest.mark.parametrize("audience", [None, "https://api.brightspace.example/auth/token"])
def test_token_request_is_signed_by_a_published_key(launch, platform, stub, audience):
    platform.register(token_audience=audience)
    with launch() as request:
        services.send_score(request, request.lti.grade_target, Score(1))
    form = stub.requests_to("/token")[0].POST
    assert (form["grant_type"], form["scope"]) == ("client_credentials", SCOPE + "score")
    claims = platform.read(form["client_assertion"], audience or f"{stub.url}/token")
    assert (claims["iss"], claims["sub"], bool(claims["jti"])) == ("client-1", "client-1", True)


def test_tokens_are_cached_by_scope_and_renewed(launch, stub, time_machine):
    stub.routes["/items/5/lineitem/results"] = page([])
    with launch() as request:
        target = request.lti.grade_target
        for _ in range(2):
            services.send_score(request, target, Score(1))
            services.read_score(request, target)
        assert len(stub.requests_to("/token")) == 2
        time_machine.shift(3590)
        stub.routes["/items/5/lineitem/scores"] = lambda r: Response(
            status=401 if "token-3" in r.headers["Authorization"] else 200
        )
        services.send_score(request, target, Score(1))
    assert len(stub.requests_to("/token")) == 4


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        (
            [
                {"userId": "other", "resultScore": 1},
                {"userId": "user-1", "resultScore": 0, "resultMaximum": 10},
            ],
            Score(0, 10),
        ),
        ([{"userId": "user-1", "resultScore": 0.5, "comment": "Hm"}], Score(0.5, comment="Hm")),
        ([{"userId": "user-1", "resultScore": None}], None),
        ([], None),
    ],
)
def test_result_reads_back(launch, stub, results, expected):
    stub.routes["/items/5/lineitem/results"] = page(results)
    with launch() as request:
        assert services.read_score(request, request.lti.grade_target) == expected
    assert stub.received[-1].query_string == "type_id=3&user_id=user-1"


def test_service_that_is_not_offered_is_a_clear_error(launch, stub):
    with launch([SCOPE + "score"], **{NRPS: None}) as request:
        for call in (
            lambda: services.read_score(request, request.lti.grade_target),
            lambda: services.iter_line_items(request, request.lti),
            lambda: services.iter_members(request, request.lti),
        ):
            with pytest.raises(ServiceError, match="does not offer"):
                call()
    with launch([]) as request:
        assert request.lti.grade_target is None
    assert stub.requests_to("/token") == []


def test_line_items_on_the_wire(launch, stub):
    stored = {
        "id": f"{stub.url}/items/6",
        "label": "Essay",
        "scoreMaximum": 5,
        "tag": "t",
        "endDateTime": "2030-01-02T00:00:00Z",
    }
    stub.routes["/items"] = lambda request: page([stored] if request.method == "GET" else stored)
    stub.routes["/items/6"] = stub.routes["/items/6/scores"] = Response(status=204)
    with launch() as request:
        lti = request.lti
        made = services.create_line_item(request, lti, LineItem("Essay", 5, tag="t"))
        assert made.ends_at == datetime(2030, 1, 2, tzinfo=UTC)
        assert list(services.iter_line_items(request, lti, tag="t")) == [made]
        services.update_line_item(request, lti, replace(made, label="Long essay"))
        services.send_score(request, services.line_item_target(lti, made), Score(1))
        services.delete_line_item(request, lti, made)
        with pytest.raises(ServiceError, match="another origin"):
            services.delete_line_item(request, lti, replace(made, id="http://127.0.0.1:1/items/6"))
    calls = [each for each in stub.received if each.path.startswith("/items")]
    assert [f"{each.method} {each.path_qs}" for each in calls] == [
        *("POST /items?type_id=3", "GET /items?type_id=3&tag=t", "PUT /items/6"),
        *("POST /items/6/scores", "DELETE /items/6"),
    ]
    assert calls[0].json == {"label": "Essay", "scoreMaximum": 5, "tag": "t"}
    assert calls[2].json["label"] == "Long essay"


def test_roster_streams_page_by_page_and_stops_on_a_loop(launch, stub):
    first = {
        "user_id": "a",
        "name": "Ada Sample",
        "roles": [f"{MEMBERSHIP}/Instructor#TeachingAssistant"],
    }
    links = f'<{stub.url}/members>; rel="first", <{stub.url}/Page?Cursor=AbC,d>; rel="next", '
    links += f"<{stub.url}/x>; rel=last"
    stub.routes["/members"] = page({"members": [first, {"name": "No id"}]}, links)
    stub.routes["/Page"] = page(
        {"members": [{"user_id": 7, "roles": None, "status": "Inactive"}]}, "</members>; REL=next"
    )
    with launch() as request:
        members = services.iter_members(request, request.lti)
        ada = next(members)
        assert (ada.user.family_name, ada.roles, ada.active) == (
            "Sample",
            {Role.TEACHING_ASSISTANT},
            True,
        )
        assert stub.requests_to("/Page") == []
        assert [(each.user.id, each.active) for each in members] == [("7", False)]
    assert stub.requests_to("/Page")[0].query_string == "Cursor=AbC,d"
    assert len(stub.requests_to("/members")) == 1


def test_token_goes_to_no_other_origin(launch, stub):
    with running(Stub()) as other, launch() as request:
        stub.routes["/members"] = page({"members": []}, f'<{other.url}/>; rel="next"')
        with pytest.raises(ServiceError, match="another origin"):
            list(services.iter_members(request, request.lti))
    assert other.received == []


@pytest.mark.parametrize(("secret", "expected"), [(SECRET, "old"), ("wrong", "new")])
def test_rosters_old_ids_count_only_after_a_verified_claim(platform, site, stub, secret, expected):
    stub.routes["/members"] = page({"members": [{"user_id": "new", "lti11_legacy_user_id": "old"}]})
    roster = {NRPS: {"context_memberships_url": f"{stub.url}/members"}}
    token = migrating(platform, secret=secret, others=roster)["token"]
    with transaction_request(site.registry, {"HTTP_AUTHORIZATION": f"Bearer {token}"}) as request:
        assert [each.user.id for each in services.iter_members(request, request.lti)] == [expected]


def test_after_a_move_the_application_sees_old_ids_and_the_platform_new_ones(
    launch, platform, stub
):
    migrating(platform)
    stub.routes["/members"] = page({"members": [{"user_id": "new-user"}]})
    with launch(**NEW_IDS) as request:
        (member,) = services.iter_members(request, request.lti)
        target = services.get_grade_target(
            request, request.lti.consumer.key, member.user.id, "link-1"
        )
        services.send_score(request, target, Score(1))
    assert (member.user.id, stub.received[-1].json["userId"]) == ("user-1", "new-user")
