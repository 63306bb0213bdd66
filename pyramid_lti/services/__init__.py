"""Grades, content selection and the roster: the same calls for LTI 1.1 and 1.3."""

from ..delivery.celery import deliver_with_celery
from ..delivery.courier import deliver
from ..delivery.jobs import Delivery
from ..model.content import FileItem, HtmlItem, ImageItem, LinkItem, UrlItem
from ..model.errors import ServiceError
from ..model.grades import GradeTarget, LineItem, Score
from .content import accepts_content, return_content, return_to_lms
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
    iter_line_items,
    iter_scores,
    line_item_target,
    update_line_item,
)
from .roster import Member, iter_members

__all__ = [
    "Delivery",
    "FileItem",
    "GradeTarget",
    "HtmlItem",
    "ImageItem",
    "LineItem",
    "LinkItem",
    "Member",
    "Score",
    "ServiceError",
    "UrlItem",
    "accepts_content",
    "create_line_item",
    "delete_line_item",
    "delete_score",
    "deliver",
    "deliver_with_celery",
    "get_grade_target",
    "iter_grade_targets",
    "iter_line_items",
    "iter_members",
    "iter_scores",
    "line_item_target",
    "queue_score",
    "read_score",
    "return_content",
    "return_to_lms",
    "send_score",
    "update_line_item",
]
