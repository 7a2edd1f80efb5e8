"""What a release has offered to scripts keeps working. Its stored files have tests of their own."""

from interface import offered, released


def test_nothing_that_was_released_is_gone_or_needs_more(tmp_path):
    before, now = released(), offered(tmp_path)
    assert len(before) > 1000
    assert sorted(line for line in before - now if "(needs " not in line) == []
    newly_needed = [line for line in now - before if "(needs " in line]
    assert [line for line in newly_needed if line.partition("(")[0] in before] == []
