import gettext
import io
import re

import pytest
from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from pyramid.i18n import TranslationStringFactory

from pyramid_lti import LaunchError
from pyramid_lti.services import return_to_lms
from pyramid_lti.web.language import CATALOGUES

from ..support.app import add_page, query_of
from ..support.outcomes import PRIVATE
from ..support.platform import Platform
from ..support.sessions import FRAMED
from ..support.signer import RETURN_URL, signed
from .test_refusals import refusing_with

SHIPPED = ["ar", "de", "es", "fr", "ja", "nl", "pt", "zh"]
_ = TranslationStringFactory("shop")


def language(page):
    return page.html.html["lang"], page.html.html["dir"]


def refusal(site, locale=None, accept=None, url="http://localhost/lti/launch"):
    launch = signed(url, secret="wrong", launch_presentation_locale=locale)
    return site.send(launch, url, headers={"Accept-Language": accept} if accept else {})


@pytest.fixture(scope="module")
def wanted():
    methods = [("**.py", "python"), ("templates/*.html", "jinja2")]
    return {message for _, _, message, *_ in extract_from_dir(CATALOGUES.parent, methods)}


@pytest.mark.parametrize("name", SHIPPED)
def test_catalogue_is_complete_compiled_and_marked(name, wanted):
    source = CATALOGUES / name / "LC_MESSAGES" / "pyramid_lti.po"
    catalogue = read_po(io.BytesIO(source.read_bytes()))
    compiled = gettext.translation("pyramid_lti", CATALOGUES, [name])
    assert {message.id for message in catalogue if message.id} == wanted
    assert "Model-translated" in catalogue.header_comment
    for text in wanted:
        translated = catalogue[text].string
        assert text != translated == compiled.gettext(text)
        blanks = [sorted(re.findall(r"\$\{\w+\}|%(?:\(\w+\)s)?", t)) for t in (text, translated)]
        assert blanks[0] == blanks[1]


def test_page_has_no_english_left_in_any_language(site):
    english = set(refusal(site).html.main.stripped_strings) - {"LTI tool", "bad_signature", "."}
    for name in SHIPPED:
        page = refusal(site, name)
        assert language(page) == (name, "rtl" if name == "ar" else "ltr")
        assert english.isdisjoint(page.html.main.stripped_strings)


def test_launchs_locale_comes_before_the_browsers(site):
    for locale, accept, chosen in [
        ("de-DE", "fr", "de"),
        ("EN-US__", "fr", "en"),
        ("pt_br", None, "pt"),
        ("zh-Hans", None, "zh"),
        ("de_du", None, "de"),
        ("tlh", "sv, nl;q=0.5, fr;q=0.4", "nl"),
        ("../../de", None, "de"),
        ('"><script>', "es;q=0.1, ja", "ja"),
        (None, "de;q=0, *", "en"),
        (None, "not a; header", "en"),
    ]:
        assert language(refusal(site, locale, accept))[0] == chosen, (locale, accept)


@pytest.mark.parametrize(
    ("negotiator", "chosen"),
    [(lambda request: "es", "es"), (lambda request: None, "de"), (lambda request: 1 / 0, "de")],
)
def test_applications_negotiator_comes_first(make_site, negotiator, chosen):
    site = make_site(configure=lambda config: config.set_locale_negotiator(negotiator))
    assert language(refusal(site, "de", "fr"))[0] == chosen


def test_negotiator_that_asks_for_the_user_brings_in_no_earlier_launch(make_site):
    def negotiator(request):
        return getattr(request.identity, "language", None)

    site = make_site(configure=lambda config: config.set_locale_negotiator(negotiator))
    site.launch(launch_presentation_locale="fr", launch_presentation_return_url=RETURN_URL)
    page = refusal(site, "de")
    assert (language(page)[0], page.html.a) == ("de", None)


def test_pyramids_own_negotiator_and_default_count(make_site):
    site = make_site({"pyramid.default_locale_name": "nl"})
    assert language(refusal(site))[0] == "nl"
    site.set_cookie("_LOCALE_", "fr")
    assert language(refusal(site, "de"))[0] == "fr"


def test_later_pages_keep_the_launchs_language(make_site):
    site = make_site(configure=lambda config: add_page(config, "done", return_to_lms))
    check = site.send(signed(launch_presentation_locale="fr"), headers=FRAMED).location
    assert "Continuer dans une nouvelle fenêtre" in site.another().get(check)
    assert "Terminé" in site.get("/done")
    assert "Votre rôle" in site.get("/marks", status=403)
    site.edit_consumer(enabled=False)
    assert "Rien n’a été enregistré" in site.post("/private", {"a": "b"}, status=403)  # noqa: RUF001


def test_message_for_the_lms_is_translated_and_the_log_is_not(make_site, stub):
    site = make_site(PRIVATE, lambda config: config.add_lti_constraint("custom_quiz"))
    presentation = {"locale": "de", "return_url": RETURN_URL}
    under_11 = signed(**{f"launch_presentation_{n}": v for n, v in presentation.items()})
    for response in (
        site.send(under_11),
        Platform(site, stub).send(launch_presentation=presentation),
    ):
        said = query_of(response.location)
        assert said["lti_errormsg"].endswith("benötigt: custom_quiz fehlt.")
        assert said["lti_errorlog"].endswith("custom_quiz is missing.")


@pytest.fixture
def own_catalogues(tmp_path):
    for name, domain, texts in [
        ("de", "shop", {"No seat for ${who}": "Kein Platz für ${who}", "Oh no": "Oh nein"}),
        ("it", "shop", {"No seat for ${who}": "Nessun posto per ${who}"}),
        ("de", "pyramid_lti", {"This activity could not be opened": "Das ging leider nicht"}),
    ]:
        catalogue = Catalog(name)
        for text, translated in texts.items():
            catalogue.add(text, translated)
        (folder := tmp_path / "locale" / name / "LC_MESSAGES").mkdir(parents=True, exist_ok=True)
        with open(folder / f"{domain}.mo", "wb") as file:
            write_mo(file, catalogue)
    return lambda config: config.add_translation_dirs(str(tmp_path / "locale"))


def test_applications_own_message_is_translated(make_site, own_catalogues):
    error = LaunchError(_("No seat for ${who}", mapping={"who": "<b>"}))

    def configure(config):
        config.commit()  # so that its directory is added after the plugin's
        own_catalogues(config)
        refusing_with(lambda launch: error)(config)

    site = make_site(configure=configure)
    page = site.send(signed(launch_presentation_locale="de"))
    assert "Kein Platz für &lt;b&gt;" in page
    assert page.html.h1.text == "Das ging leider nicht"
    for locale, text in [("it", "Nessun posto per <b>"), ("en", "No seat for <b>")]:
        launch = signed(
            launch_presentation_locale=locale, launch_presentation_return_url=RETURN_URL
        )
        assert query_of(site.send(launch).location)["lti_errormsg"] == text
    assert site.log()[0].detail == "No seat for <b>"


def test_template_override_is_translated(make_site, own_catalogues, tmp_path):
    (tmp_path / "refused.html").write_text(
        '{% trans %}Oh no{% endtrans %} | {{ _("Continue") }} | {{ error.message }}'
    )
    site = make_site({"lti.template_dirs": str(tmp_path)}, own_catalogues)
    assert refusal(site, "de").text.startswith("Oh nein | Weiter | Dieses Tool konnte nicht")


def test_admin_pages_stay_english_and_say_so(operator):
    page = operator.admin().get("/lti/admin", headers={"Accept-Language": "ar"})
    assert language(page) == ("en", "ltr")


def test_parting_message_is_translated(make_site, own_catalogues):
    def configure(config):
        own_catalogues(config)
        add_page(config, "done", lambda request: return_to_lms(request, _("Oh no")))

    site = make_site(configure=configure)
    site.launch(launch_presentation_locale="de", launch_presentation_return_url=RETURN_URL)
    assert query_of(site.get("/done").location)["lti_msg"] == "Oh nein"
