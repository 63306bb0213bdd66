"""Which language a learner reads, and the plugin's text in it."""

import logging
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from string import Template
from typing import Any

from pyramid.i18n import Localizer, TranslationString, make_localizer
from pyramid.interfaces import ILocaleNegotiator, ITranslationDirectories
from pyramid.registry import Registry
from pyramid.request import Request

from ..model.message import Message
from .cookies import read_cookie
from .form import query_value
from .reader import get_reader
from .state import per_application

log = logging.getLogger("pyramid_lti")

DOMAIN = "pyramid_lti"
CATALOGUES = Path(__file__).parents[1] / "locale"
_RIGHT_TO_LEFT = {"ar", "ckb", "dv", "fa", "he", "ps", "sd", "ug", "ur", "yi"}
_MOST_ACCEPTED = 20


class Translated(str):
    """It can be translated again: an application may raise one error object many times."""

    original: str


@dataclass(frozen=True)
class Language:
    #: Of the plugin's own text, which is English where only the application has a catalogue.
    tag: str = "en"
    localizer: Any = field(default_factory=lambda: Localizer("en", None))
    #: The plugin's, and then the application's.
    domains: tuple[str, ...] = (DOMAIN,)

    @property
    def direction(self) -> str:
        return "rtl" if self.tag.partition("-")[0] in _RIGHT_TO_LEFT else "ltr"

    def translate(self, text: Any) -> Any:
        """Anything but a `Message` or a `TranslationString` stays as it is."""
        if isinstance(text, Translated):
            text = text.original
        if isinstance(text, Message):
            blanks = {name: self._fill(value) for name, value in text.mapping.items()}
            result = Translated(Template(self.gettext(text.msgid)).safe_substitute(blanks))
        elif isinstance(text, TranslationString):
            result = Translated(self.localizer.translate(text))
        else:
            return text
        result.original = text
        return result

    def gettext(self, msgid: str) -> str:
        found = (self.localizer.translate(msgid, domain) for domain in self.domains)
        return str(next((text for text in found if text != msgid), msgid))

    def ngettext(self, singular: str, plural: str, number: int) -> str:
        found = (self.localizer.pluralize(singular, plural, number, d) for d in self.domains)
        english = singular if number == 1 else plural
        return str(next((text for text in found if text != english), english))

    def _fill(self, value: object) -> object:
        if isinstance(value, list):
            return "; ".join(map(self.translate, value))
        return self.translate(value)


ENGLISH = Language()


def language_of(request: Request) -> Language:
    """The first that is wished for and has a catalogue."""
    catalogues = _catalogues(request.registry)
    for wish in filter(None, _wishes(request)):
        parts = re.findall(r"[a-z0-9]+", str(wish)[:40].lower())
        for length in range(len(parts), 0, -1):
            if language := catalogues.language("_".join(parts[:length])):
                return language
    return ENGLISH


def _wishes(request: Request) -> Iterator[object]:
    yield _negotiated(request)
    yield get_reader(request).locale
    accepted = (request.accept_language.parsed or [])[:_MOST_ACCEPTED]
    yield from (tag for tag, quality in sorted(accepted, key=lambda each: -each[1]) if quality)
    yield request.registry.settings.get("pyramid.default_locale_name")


def _negotiated(request: Request) -> object:
    if (negotiator := request.registry.queryUtility(ILocaleNegotiator)) is None:
        # As Pyramid's own, which would also parse a body that may be the reason for the refusal.
        name = "_LOCALE_"
        chosen = getattr(request, name, None) or query_value(request.query_string, name)
        return chosen or read_cookie(request, name)
    try:
        return negotiator(request)
    except Exception as error:  # it may need the session or the database whose failure this is
        log.warning("The locale negotiator raised %s, and is passed over", type(error).__name__)
        return None


class _Catalogues:
    def __init__(self, directories: list[str]) -> None:
        # A later directory wins, so that an application can reword the plugin's text.
        self._directories = sorted(directories, key=lambda each: Path(each) != CATALOGUES)
        self._domains: dict[str, set[str]] = {"en": set()}
        for directory in self._directories:
            for path in Path(directory).glob("*/LC_MESSAGES/*.mo"):
                self._domains.setdefault(path.parts[-3], set()).add(path.stem)
        self._names = {name.lower().replace("-", "_"): name for name in self._domains}
        self._loaded: dict[str, Language] = {}

    def language(self, wish: str) -> Language | None:
        if (name := self._names.get(wish)) is None:
            return None
        if name not in self._loaded:
            domains = self._domains[name] | self._domains.get(name.partition("_")[0], set())
            self._loaded[name] = Language(
                name.replace("_", "-") if DOMAIN in domains else "en",
                make_localizer(name, self._directories),
                (DOMAIN, *sorted(domains - {DOMAIN})),
            )
        return self._loaded[name]


@per_application
def _catalogues(registry: Registry) -> _Catalogues:
    return _Catalogues(registry.queryUtility(ITranslationDirectories, default=[]))
