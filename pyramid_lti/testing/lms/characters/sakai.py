from typing import ClassVar

from pyramid.response import Response

from ....lti13 import names
from ..course import Course, Person
from .standard import Fields, Standard, fraction_of, json_response


class Sakai(Standard):
    """One of the older versions, which have a single scope for grades."""

    name = family = "sakai"
    title = "Sakai"
    scopes: ClassVar[list[str]] = [names.LINE_ITEM_SCOPE, names.ROSTER_SCOPE]
    outcomes_path = "/imsblis/service/"
    line_items_path = "/imsblis/lti13/lineitems"
    old_roster = "extension"
    line_item_filters: ClassVar[dict[str, str]] = {
        "tag": "tag",
        "resource_id": "resourceId",
        "lti_link_id": "resourceLinkId",
    }

    def roster_roles(self, person: Person) -> list[str]:
        return [",".join([person.role.name, *self.roles(person)])]

    def bad_token(self) -> Response:
        return json_response({"error": "signature_error"}, 403)

    def bad_signature(self, reason: str) -> Response:
        return self.envelope("failure", "Failed to validate the message")

    def scope_for(self, wanted: str) -> str:
        return (
            wanted if wanted in (names.ROSTER_SCOPE, names.GROUPS_SCOPE) else names.LINE_ITEM_SCOPE
        )

    def take_score(self, course: Course, column: str, score: Fields) -> Response:
        """Whatever arrives last stands: it is not known to look at the timestamp."""
        user_id = score["userId"]
        if user_id not in course.learners:
            return self.error(400, "User not found in site")
        course.set_score(column, user_id, fraction_of(score))
        course.entry(column, user_id).comments = [score["comment"]] if score.get("comment") else []
        return Response(b"")
