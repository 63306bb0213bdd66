import pytest

from pyramid_lti import Role, principals

LIS = "http://purl.imsglobal.org/vocab/lis/v2"


@pytest.mark.parametrize(
    ("sent", "course_roles"),
    [
        ("Instructor", "Instructor"),
        ("instructor", "Instructor"),
        ("urn:lti:role:ims/lis/Instructor", "Instructor"),
        (f"{LIS}/membership#Instructor", "Instructor"),
        (f"{LIS}/membership/Instructor#Lecturer", "Instructor"),
        ("Instructor/SomethingNew", "Instructor"),
        ("Student", "Learner"),
        ("Student,Learner", "Learner"),
        ("urn:lti:role:ims/lis/Learner/NonCreditLearner", "Learner"),
        ("learner, Mentor", "Learner Mentor"),
        ("Learner,urn:lti:instrole:ims/lis/Instructor", "Learner"),
        (f"Learner,{LIS}/institution/person#Instructor", "Learner"),
        ("urn:lti:role:ims/lis/Learner/Instructor", "Learner"),
        ("urn:lti:instrole:ims/lis/Administrator,urn:lti:sysrole:ims/lis/SysAdmin", ""),
        ("TeachingAssistant", "TeachingAssistant"),
        ("urn:lti:role:ims/lis/TeachingAssistant/Grader", "TeachingAssistant"),
        ("urn:lti:role:ims/lis/Instructor/TeachingAssistant", "TeachingAssistant"),
        (f"{LIS}/membership/Instructor#TeachingAssistant", "TeachingAssistant"),
        (f"{LIS}/membership/Instructor#TeachingAssistantSection", "TeachingAssistant"),
        ("Instructor,Instructor/TeachingAssistant", "Instructor TeachingAssistant"),
        ("NotALearner", ""),
        ("urn:non:ims/something/Else", ""),
        ("urn:non:ims/lis/Instructor", ""),
        ("https://other.example/membership#Instructor", ""),
        ("", ""),
        ('[""]', ""),
    ],
)
def test_course_roles(site, sent, course_roles):
    me = site.launched(roles=sent)
    assert me["roles"] == course_roles.split()
    assert me["raw_roles"] == [name.strip() for name in sent.split(",") if name]


def test_each_kind_of_role_has_its_own_principal(site):
    sent = "Learner/NonCreditLearner,urn:lti:instrole:ims/lis/Administrator,"
    sent += f"{LIS}/system/person#SysAdmin"
    assert [p for p in site.launched(roles=sent)["principals"] if p.count(":") == 2] == [
        "lti:consumer:lms.example.edu",
        "lti:institution-role:Administrator",
        "lti:role:Learner",
        "lti:role:Learner/NonCreditLearner",
        "lti:system-role:SysAdmin",
    ]


def test_ext_roles_gives_no_course_role(site):
    me = site.launched(ext_roles="urn:lti:role:ims/lis/Instructor,urn:lti:instrole:ims/lis/Staff")
    assert me["roles"] == ["Learner"]
    assert Role.institution("Staff").principal in me["principals"]


def test_an_id_cannot_spell_another_principal(site):
    held = site.launched(context_id="c:role:Instructor")["principals"]
    assert "lti:context:lms.example.edu:c%3Arole%3AInstructor" in held
    assert principals.context("lms.example.edu", "c", Role.INSTRUCTOR) not in held


@pytest.mark.parametrize(
    "name", ["Teacher", "Instructor/Lecturr", "urn:lti:instrole:ims/lis/Staff"]
)
def test_a_scoped_principal_needs_a_real_course_role(name):
    with pytest.raises(ValueError, match="role"):
        principals.link("k", "1", name)
