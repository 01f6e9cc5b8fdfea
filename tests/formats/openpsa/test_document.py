"""XML as such: places, entities, labels and attributes."""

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


def lone(inside, start='<!DOCTYPE opsa-mef SYSTEM "absent.dtd">'):
    event = f'<define-basic-event name="A">{inside}</define-basic-event>'
    gate = '<define-gate name="T"><event name="A" type="basic-event"/></define-gate>'
    return f'{start}<opsa-mef version="2">{gate}\n{event}</opsa-mef>'


@pytest.mark.parametrize(
    "text",
    [
        lone('<float value="0.&x;1"/>'),
        lone('<float value="0.&x;1"/>', '<!DOCTYPE opsa-mef [<!ENTITY x "0">]>'),
        lone('<label><![CDATA[<!--]]></label><float value="0.&x;1"/>'),
        lone("&x;"),
        lone("").replace('"T"', '"T>&x;"'),
    ],
)
def test_an_entity_is_neither_dropped_nor_expanded(save, text):
    with pytest.raises(faulttree.ModelError, match="entities are not expanded"):
        faulttree.load(save("entity.xml", text))


@pytest.mark.parametrize(
    ("written", "label"),
    [
        ('<![CDATA[mode="A &B;"]]>', 'mode="A &B;"'),
        ("90 &deg;C", "90 &deg;C"),
        ("Pump <b>A</b> <i>stops</i>", "Pump A stops"),
        ('<?note a="b&c;"?>Pump', "Pump"),
    ],
)
def test_a_label_keeps_its_words(save, written, label):
    model = faulttree.load(save("m.xml", lone(f'<label>{written}</label><float value="0.1"/>')))
    assert {known.name: known.label for known in model.definitions}["A"] == label


def test_an_attribute_that_is_not_read_gets_a_warning(save):
    text = lone('<float xmlns:my="tool" my:id="7" value="0.1" unit="years-1"/>')
    [warning] = faulttree.load(save("m.xml", text)).warnings
    assert (warning.place.line, warning.message.split(",")[0]) == (2, "<float> takes no unit")


def test_an_include_is_not_taken_from_the_wrong_folder(save):
    save("data.xml", lone('<float value="0.1"/>'))
    text = '<opsa-mef xml:base="other/"><include href="data.xml"/></opsa-mef>'
    with pytest.raises(faulttree.ModelError, match="xml:base"):
        faulttree.load(save("m.xml", text))
