from datetime import timedelta

from webob import Response

from ..support.app import refused


def test_platform_keys_are_cached_and_follow_a_rotation(platform, stub):
    platform.launched()
    platform.launched()
    assert len(stub.received) == 1
    platform.kids = ["two"]
    assert platform.launched(kid="two")
    assert refused(platform.send(kid="one")) == "unknown_key_id"


def test_unknown_kids_cause_few_fetches(platform, stub, time_machine):
    platform.launched()
    for number in range(10):
        assert refused(platform.send(kid=str(number), signed_by="one")) == "unknown_key_id"
    assert len(stub.received) == 2
    platform.kids = ["two"]
    time_machine.shift(31)
    assert platform.launched(kid="two")


def test_keys_outlast_a_short_outage_but_not_a_long_one(platform, stub, time_machine):
    platform.launched()
    stub.routes["/jwks"] = Response(status=503)
    time_machine.shift(timedelta(hours=2))
    assert platform.launched()
    assert platform.launched()
    assert len(stub.received) == 2
    time_machine.shift(timedelta(hours=5))
    response = platform.send()
    assert (response.status_int, refused(response)) == (503, "keys_unavailable")
    platform.send()
    assert len(stub.received) == 3
    stub.routes["/jwks"] = platform.key_set
    time_machine.shift(6)
    assert platform.launched()


def test_withdrawn_key_stops_working(platform, time_machine):
    platform.launched()
    platform.kids = []
    time_machine.shift(3601)
    assert refused(platform.send()) == "unknown_key_id"


def test_tool_key_is_made_when_first_needed_and_rotates_with_overlap(
    make_operator, database, time_machine
):
    operator = make_operator(database)
    site = operator.site

    def published():
        return site.get("/lti/jwks").json["keys"]

    site.launch()
    assert site.count("tool_keys") == 0
    (first,) = published()
    assert set(first) == {"kty", "n", "e", "kid", "alg", "use"}
    assert (first["alg"], first["use"]) == ("RS256", "sig")
    operator.plti("key", "rotate")
    old, new = published()
    assert old == first
    time_machine.shift(timedelta(days=8))
    assert published() == [new]
    operator.plti("key", "rotate", "--overlap-days", "0")
    assert (
        [key["kid"] for key in published()]
        == [operator.json("key", "list")[0]["kid"]]
        != [new["kid"]]
    )
    assert sum(bool(row.private_pem) for row in site.rows("tool_keys")) == 1
