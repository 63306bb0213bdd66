from html import escape

from pyramid.authorization import DENY_ALL, Allow, Deny
from pyramid.csrf import get_csrf_token
from pyramid.httpexceptions import HTTPSeeOther
from pyramid.response import Response
from pyramid.security import remember

from .models import Note
from .security import find_by_password


class Desk:
    __acl__ = ((Allow, "group:writers", "write"), DENY_ALL)

    def __init__(self, request):
        pass


class OneNote:
    def __init__(self, request):
        self.note = request.dbsession.get(Note, int(request.matchdict["id"]))
        self.__acl__ = [
            (Deny, "group:banned", "edit"),
            (Allow, f"user:{self.note.author_id}", "edit"),
        ]


def form(request, action, *names):
    fields = "".join(f'<input name="{name}">' for name in names)
    csrf = f'<input type="hidden" name="csrf_token" value="{get_csrf_token(request)}">'
    return f'<form method="post" action="{escape(action)}">{csrf}{fields}</form>'


def home(request):
    name = request.identity.name if request.identity else "nobody"
    return Response(f"<h1>{escape(name)}</h1>{form(request, request.route_url('write'), 'text')}")


def write(request):
    request.dbsession.add(note := Note(author_id=request.identity.id, text=request.POST["text"]))
    request.dbsession.flush()
    return HTTPSeeOther(request.route_url("edit", id=note.id))


def edit(context, request):
    if request.method == "POST":
        context.note.text = request.POST["text"]
    action = request.current_route_url()
    return Response(f"<p>{escape(context.note.text)}</p>{form(request, action, 'text')}")


def login(request):
    if request.method == "POST":
        user = find_by_password(request, request.POST["login"], request.POST["password"])
        if user:
            return HTTPSeeOther(request.route_url("home"), headers=remember(request, user.id))
    return {"action": request.route_url("login"), "failed": request.method == "POST"}


def login_template(values, system):
    warning = "<p>Wrong password</p>" if values["failed"] else ""
    return warning + form(system["request"], values["action"], "login", "password")


def includeme(config):
    config.add_renderer("login", lambda info: login_template)
    config.add_route("home", "/")
    config.add_route("write", "/write", factory=Desk)
    config.add_route("edit", "/notes/{id}", factory=OneNote)
    config.add_route("login", "/login")
    config.add_view(home, route_name="home")
    config.add_view(write, route_name="write", permission="write")
    config.add_view(edit, route_name="edit", permission="edit")
    config.add_view(login, route_name="login", renderer="login")
