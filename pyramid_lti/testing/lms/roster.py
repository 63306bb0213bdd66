"""The LMS's side of the three rosters, and of groups."""

from xml.etree.ElementTree import Element, SubElement, tostring

from pyramid.request import Request
from pyramid.response import Response

from ...lti13 import names
from .advantage import authorize
from .characters import CHARACTERS
from .characters.standard import Fields, Standard, json_response
from .course import GROUP_SETS, GROUPS, Course, Person
from .lti11 import is_signed, oauth_problem
from .lti13 import describe


def members(course: Course, request: Request) -> Response:
    lms = CHARACTERS[course.like]
    authorize(lms, course, request, names.ROSTER_SCOPE)
    people, next_url = _page(lms, course, request)
    listed = [_member(lms, course, request, person) for person in people]
    response = json_response({"id": request.url, "context": course.about, "members": listed})
    if next_url:
        response.headers["Link"] = f'<{next_url}>; rel="next"'
    return response


def memberships(course: Course, request: Request) -> Response:
    lms = CHARACTERS[course.like]
    if "HMAC-SHA1" not in request.headers.get("Authorization", "") or oauth_problem(
        course, request
    ):
        return json_response({"status": 401, "reason": "Unauthorized"}, 401)
    (people, next_url), listed = _page(lms, course, request), []
    for person in people:
        member = {"userId": person.id, "name": person.name, "email": describe(person)["email"]}
        if (link := request.GET.get("rlid")) in course.columns:
            member["resultSourcedId"] = lms.sourcedid(link, person.id or "")
        listed.append({"status": "Active", "role": lms.roster_roles(person), "member": member})
    subject = {"contextId": course.about["id"], "membership": listed}
    page = {"@type": "Page", "pageOf": {"membershipSubject": subject}}
    return json_response(page | {"nextPage": next_url} if next_url else page)


def extension(course: Course, request: Request) -> Response:
    """Its id is that of a link, a colon, and the user who launched."""
    lms, root = CHARACTERS[course.like], Element("message_response")
    link = request.POST.get("id", "").partition(":")[0]
    asks = request.POST.get("lti_message_type") == "basic-lis-readmembershipsforcontext"
    is_valid = (
        asks
        and link in course.activities
        and is_signed(course, request, list(request.params.items()))
    )
    status, listed = SubElement(root, "statusinfo"), SubElement(root, "members")
    SubElement(status, "codemajor").text = "Success" if is_valid else "Fail"
    if not is_valid:
        SubElement(status, "description").text = "Failed to validate the message"
    for id, person in course.members.items() if is_valid else ():
        fields = {"user_id": id, "role": person.role.name, "person_name_full": person.name}
        if link in course.columns and id in course.learners:
            fields["lis_result_sourcedid"] = lms.sourcedid(link, id)
        member = SubElement(listed, "member")
        for name, text in fields.items():
            SubElement(member, name).text = text
    return Response(tostring(root), content_type="text/xml")


def groups(course: Course, request: Request) -> object:
    authorize(CHARACTERS[course.like], course, request, names.GROUPS_SCOPE)
    user_id = request.GET.get("user_id")
    return {"groups": [group for group, ids in GROUPS if user_id is None or user_id in ids]}


def group_sets(course: Course, request: Request) -> object:
    authorize(CHARACTERS[course.like], course, request, names.GROUPS_SCOPE)
    return {"sets": GROUP_SETS}


def _page(lms: Standard, course: Course, request: Request) -> tuple[list[Person], str | None]:
    people = list(course.members.values())
    if role := request.GET.get("role"):
        people = [person for person in people if role in lms.roster_roles(person)]
    page, next_url = lms.roster_page(request)
    return people[page], next_url if page.stop < len(people) else None


def _member(lms: Standard, course: Course, request: Request, person: Person) -> Fields:
    member = {"user_id": person.id, "roles": lms.roster_roles(person), **describe(person)}
    if link := request.GET.get("rlid"):
        member["message"] = lms.link_message(course, link, person)
    if lms.has_groups and request.GET.get("groups") == "true":
        member["group_enrollments"] = [
            {"group_id": g["id"]} for g, ids in GROUPS if person.id in ids
        ]
    return member
