"""Grades, content selection and the roster: the same calls for LTI 1.1 and 1.3."""

from ..delivery.celery import deliver_with_celery
from ..delivery.courier import deliver
from ..delivery.jobs import Delivery
from ..model.content import FileItem, HtmlItem, ImageItem, LinkItem, UrlItem
from ..model.course import Course
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, LineItem, Score
from ..model.members import Group, Member, RosterChanges
from .content import accepts_content, return_content, return_to_lms
from .courses import get_course, iter_courses
from .grades import (
    delete_score,
    get_grade_target,
    iter_grade_targets,
    queue_score,
    read_score,
    send_score,
)
from .line_items import (
    create_line_item,
    delete_line_item,
    get_line_item,
    iter_line_items,
    iter_scores,
    line_item_target,
    update_line_item,
)
from .memberships import sync_members
from .roster import iter_group_sets, iter_groups, iter_members

__all__ = [
    "Course",
    "Delivery",
    "FileItem",
    "GradeTarget",
    "Group",
    "HtmlItem",
    "ImageItem",
    "LineItem",
    "LinkItem",
    "Member",
    "RosterChanges",
    "Score",
    "ServiceError",
    "UrlItem",
    "accepts_content",
    "create_line_item",
    "delete_line_item",
    "delete_score",
    "deliver",
    "deliver_with_celery",
    "get_course",
    "get_grade_target",
    "get_line_item",
    "iter_courses",
    "iter_grade_targets",
    "iter_group_sets",
    "iter_groups",
    "iter_line_items",
    "iter_members",
    "iter_scores",
    "line_item_target",
    "queue_score",
    "read_score",
    "return_content",
    "return_to_lms",
    "send_score",
    "sync_members",
    "update_line_item",
]
