"""The tool's public keys. A stranger's request makes a key, but never a database to keep it in."""

from pyramid.request import Request
from pyramid.response import Response

from ..events import LaunchAccepted
from ..interfaces import IToolKeyStore
from ..lti13.signing import key_set, published_keys
from ..stores.sql.database import SQLStore, get_database


def jwks_view(request: Request) -> Response:
    keys = key_set(request) if _has_somewhere_for_keys(request) else {"keys": []}
    return Response(json=keys, cache_control="no-cache")


def make_key_at_login(request: Request) -> None:
    """Made for a service call, the first key would be asked for before its commit."""
    if _has_somewhere_for_keys(request):
        published_keys(request)


def make_key_after_launch(event: LaunchAccepted) -> None:
    if event.launch.envelope.registration_id and not _has_somewhere_for_keys(event.request):
        published_keys(event.request)


def _has_somewhere_for_keys(request: Request) -> bool:
    in_sql = isinstance(request.registry.getUtility(IToolKeyStore), SQLStore)
    return not in_sql or get_database(request.registry).in_use
