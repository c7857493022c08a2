from imuforge.sim.traits import Population
from imuforge.synth.checked import notes_on


def test_only_what_was_never_checked_is_named():
    people = Population(checked={"wrist": {"walk": ["a", "mocap"], "jog": ["mocap"]}})
    assert notes_on(["left watch"], ["walking"], people) == []
    never, captured = notes_on(["wrist", "head"], ["walk", "jog", "cycle"], people)
    assert never.kind == "warning" and ": cycle at the wrist; walk, jog, cycle at the head;" in never.text
    assert "motion capture only: jog at the wrist;" in captured.text


def test_a_population_with_no_record_says_so():
    (note,) = notes_on(["pocket"], ["walk"], Population())
    assert "does not record" in note.text


def test_the_shipped_people_were_checked_where_most_research_is_done():
    assert notes_on(["pocket", "wrist", "waist", "chest", "thigh"], ["walk", "jog", "stairs_up", "stairs_down"]) == []
    assert "cycle at the head" in notes_on(["head"], ["cycle"])[0].text
