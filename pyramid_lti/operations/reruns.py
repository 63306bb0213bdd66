from pyramid.request import Request

from ..model.consumer import Consumer
from ..model.text import quoted
from ..stores.sql.courses import links_in_two_courses
from ..stores.sql.database import get_database


def shared_links_warning(request: Request, consumer: Consumer) -> str | None:
    if consumer.links_by_course or not get_database(request.registry).in_use:
        return None
    count, example = links_in_two_courses(request, consumer.key)
    if not count:
        return None
    others = f", like {count - 1} more" if count > 1 else ""
    return (
        f"The link {quoted(example)} was seen in two courses{others}, so they share its content "
        "and principals. To tell links apart by course, edit the consumer (--links-by-course)."
    )
