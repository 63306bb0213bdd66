from pyramid.authentication import AuthTktCookieHelper
from pyramid.authorization import ACLHelper, Everyone
from pyramid.csrf import CookieCSRFStoragePolicy
from sqlalchemy import select

from .models import User


class OwnPolicy:
    def __init__(self):
        self.tickets = AuthTktCookieHelper("sample-secret")

    def identity(self, request):
        ticket = self.tickets.identify(request)
        return ticket and request.dbsession.get(User, ticket["userid"])

    def authenticated_userid(self, request):
        user = self.identity(request)
        return user and user.id

    def permits(self, request, context, permission):
        user = self.identity(request)
        own = [f"user:{user.id}", f"group:{user.group}"] if user else []
        return ACLHelper().permits(context, [Everyone, *own], permission)

    def remember(self, request, userid):
        return self.tickets.remember(request, userid)

    def forget(self, request):
        return self.tickets.forget(request)


def find_by_password(request, name, password):
    return request.dbsession.scalar(select(User).filter_by(name=name, password=password))


def includeme(config):
    config.set_security_policy(OwnPolicy())
    config.set_csrf_storage_policy(CookieCSRFStoragePolicy())
    config.set_default_csrf_options(require_csrf=True)
