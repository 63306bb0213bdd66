import hashlib
import json

from hypothesis import given
from hypothesis import strategies as st

from pyramid_lti.model.text import digest


@given(st.lists(st.none() | st.text(st.characters())))
def test_digest_keeps_the_recipe_of_stored_ids(parts):
    assert digest(*parts) == hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]
