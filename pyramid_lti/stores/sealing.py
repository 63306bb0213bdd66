"""Secrets at rest."""

from cryptography.fernet import Fernet, InvalidToken, MultiFernet
from pyramid.registry import Registry

from ..web.state import get_settings, per_application

ENCRYPTED = "fernet:"
_PLAIN = "plain:"


class Sealer:
    def __init__(self, keys: tuple[str, ...]) -> None:
        self._fernet = MultiFernet(map(Fernet, keys)) if keys else None

    def seal(self, secret: str | None) -> str | None:
        if not secret:
            return None
        if self._fernet is None:
            return _PLAIN + secret
        return ENCRYPTED + self._fernet.encrypt(secret.encode()).decode()

    def open(self, stored: str | None) -> str | None:
        """None also where no key fits, so that one bad row does not stop a whole listing."""
        if stored is None or not stored.startswith(ENCRYPTED):
            return stored and stored.removeprefix(_PLAIN)
        token = stored.removeprefix(ENCRYPTED)
        try:
            return self._fernet.decrypt(token).decode() if self._fernet else None
        except InvalidToken:
            return None


@per_application
def get_sealer(registry: Registry) -> Sealer:
    return Sealer(get_settings(registry).secret_keys)
