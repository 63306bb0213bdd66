from pathlib import Path

from setuptools import find_packages, setup

POSTGRES = ["psycopg[binary]>=3.1.4"]
MYSQL = ["PyMySQL>=1.1"]
REDIS = ["redis>=5"]
CELERY = ["celery>=5.3"]
DEMO = ["waitress>=3.0.2"]
TESTS = [
    "hypothesis",
    "lti",
    "lti-consumer-xblock",
    "lti1p3platform",
    "playwright",
    "prometheus-client",
    "pyramid_retry",
    "pytest",
    "pytest-xdist",
    "selenium",
    "time-machine",
    "trustme",
    "WebTest",
]
CHECKS = [
    "Babel",
    "build",
    "mypy",
    "mypy-zope",
    "ruff",
    "types-defusedxml",
    "types-oauthlib",
    "types-requests",
    "types-waitress",
    "types-WTForms",
]

setup(
    name="pyramid_lti",
    version="0.2.0",
    description="Make a Pyramid application an LTI 1.1 and 1.3 tool",
    long_description=Path(__file__).with_name("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    author="The pyramid_lti contributors",
    license="MIT",
    python_requires=">=3.11",
    classifiers=[
        "Framework :: Pyramid",
        "Programming Language :: Python :: 3",
        "Topic :: Education",
        "Typing :: Typed",
    ],
    # An editable install then puts the checkout on sys.path, where pserve finds the demo.
    package_dir={"": "."},
    packages=find_packages(include=["pyramid_lti", "pyramid_lti.*"]),
    package_data={"": ["py.typed", "templates/*", "static/*", "templates/*/*", "locale/*/*/*.mo"]},
    install_requires=[
        "alembic>=1.13",
        "charset-normalizer>=3",
        "cryptography>=45.0.1",
        "defusedxml>=0.7.1",
        "Jinja2>=3.1",
        "joserfc>=1.6",
        "oauthlib>=3.2.2",
        "pyramid>=2.0",
        "pyramid_tm>=2.5",
        "requests>=2.32.2",
        "SQLAlchemy>=2.0.30",
        "transaction>=3.0.1",  # 3.0.0 hides an error in a hook before the commit
        "urllib3>=2.6.3",
        "WTForms>=3.1",
        "zope.interface>=6",
        "zope.sqlalchemy>=3.1",
    ],
    extras_require={
        "postgres": POSTGRES,
        "mysql": MYSQL,
        "redis": REDIS,
        "celery": CELERY,
        "demo": DEMO,
        "dev": POSTGRES + MYSQL + REDIS + CELERY + DEMO + TESTS + CHECKS,
        "bench": [*POSTGRES, "Django>=5.2,<6", "django-lti-toolbox", "gunicorn"],
    },
    entry_points={"console_scripts": ["plti = pyramid_lti.cli:main"]},
)
