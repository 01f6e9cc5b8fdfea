"""The places of XML elements."""

import pytest

import faulttree


@pytest.mark.parametrize("gap", [10, 65_529, 65_530, 70_000])
@pytest.mark.parametrize("fault", ['<basic-event name="Missing"/>', "<unheard-of/>"])
def test_error_has_its_true_line(save, gap, fault):
    text = (
        '<?xml version="1.0"?>\n<!DOCTYPE opsa-mef>\n<opsa-mef><!-- <a>\n<b> -->\n'
        '<define-fault-tree name="F"><define-gate name="T"><or><basic-event name="A"/>'
        + "\n" * gap
        + fault
        + '</or></define-gate>\n<define-basic-event name="A"><label><![CDATA[<c>]]></label>'
        "</define-basic-event></define-fault-tree></opsa-mef>"
    )
    with pytest.raises(faulttree.ModelError) as caught:
        faulttree.load(save("long.xml", text))
    assert caught.value.place.line == gap + 5


@pytest.mark.parametrize("doctype", ['SYSTEM "absent.dtd"', '[<!ENTITY x "0">]'])
def test_an_entity_in_a_value_is_neither_dropped_nor_expanded(save, doctype):
    event = '<define-basic-event name="A"><float value="0.&x;1"/></define-basic-event>'
    text = f"<!DOCTYPE opsa-mef {doctype}><opsa-mef>{event}</opsa-mef>"
    with pytest.raises(faulttree.ModelError, match="entities are not expanded"):
        faulttree.load(save("entity.xml", text))
