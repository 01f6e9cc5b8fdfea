import pytest

import faulttree
from tests.support.models import close

TREE = """<?xml version="1.0"?>
<opsa-mef><define-fault-tree name="Dosing">
  <define-gate name="T"><label>No dose</label>
    <and><house-event name="H"/>
      <atleast min="2"><event name="A"/><event name="B"/><not><event name="C"/></not></atleast>
    </and>
  </define-gate>
  <define-house-event name="H"><constant value="true"/></define-house-event>
</define-fault-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
  <define-basic-event name="A"><float value="0.1"/></define-basic-event>
  <define-basic-event name="B"><float value="0.2"/></define-basic-event>
  <define-basic-event name="C"><float value="0.7"/></define-basic-event>
</model-data></opsa-mef>"""


def test_tree_with_data_in_a_second_file(save):
    model = faulttree.load(save("tree.xml", TREE), save("data.xml", DATA))
    assert faulttree.analyze(model).probability() == close(0.02 + 0.03 + 0.06 - 2 * 0.006)
    assert model.definitions[0].label == "No dose"


@pytest.mark.parametrize(
    ("right", "wrong", "named", "line"),
    [
        ('<house-event name="H"/>', "<perhaps/>", "perhaps", 4),
        ('min="2"', 'min="two"', "two", 5),
        ('value="true"', 'value="maybe"', "maybe", 8),
        ("<constant ", "<switched ", "switched", 8),
        ("</and>", "</or>", "XML", 6),
    ],
)
def test_what_cannot_be_read_is_named(save, right, wrong, named, line):
    with pytest.raises(faulttree.ModelError, match=named) as caught:
        faulttree.load(save("tree.xml", TREE.replace(right, wrong)), save("data.xml", DATA))
    assert caught.value.place.line == line
