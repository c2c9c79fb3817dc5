import re

import pytest

from selfmotion import SelfMotionError
from selfmotion.support.reading import LARGEST_FILE, csv_cell, plain_text, read_json, read_text
from urdf_text import save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    path = save(tmp_path, f'{{"format": 1,{end}"name": "Größe €"}}'.encode(encoding))
    assert read_text(path, "scene") == '{"format": 1,\n"name": "Größe €"}'
    assert read_json(path, "scene", 1)["name"] == "Größe €"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf", "is empty"),
        (b"PK\x03\x04\x14\0\0\0\x08\0 and the rest of a spreadsheet", "not a text file"),
        ('{"format": 1}'.encode("utf-16")[:-1], "cut off or damaged at byte 26"),
        ('{"format": 1,\n"q": [1, 2', "cut off at line 2"),
        ('{"format": 1,\n"q": [1 2]}', "not valid JSON at line 2, column 9"),
        ('{"format": 1, "a": "NaN",\n"q": [NaN]}', "NaN at line 2, column 7"),
        ('{"format": 1, "q": -Infinity}', "-Infinity at line 1"),
        ('{"format": 1, "q": 1, "q": 2}', "'q' twice"),
        ('{"format": 3}', "format 3, but this selfmotion reads up to format 2"),
        ('{"format": "1"}', "must be a whole number"),
        ('{"format": true}', "must be a whole number"),
        ("[1]", 'has no "format"'),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, content, message):
    with pytest.raises(SelfMotionError, match=f"The scene .*a.json.*{re.escape(message)}"):
        read_json(save(tmp_path, content, "a.json"), "scene", 2)


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    path = save(tmp_path, "Zoë".encode("cp1252") + " élève".encode())
    assert read_text(path, "scene") == "Zoë élève"


def test_a_folder_a_missing_file_and_a_huge_one(tmp_path):
    with pytest.raises(SelfMotionError, match="cannot be read"):
        read_text(tmp_path, "scene")
    with pytest.raises(SelfMotionError, match="does not exist"):
        read_text(tmp_path / "a", "scene")
    with (tmp_path / "a").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    with pytest.raises(SelfMotionError, match="limit of 128 MB"):
        read_text(tmp_path / "a", "scene")


def test_names_stay_plain_text():
    assert plain_text("épaule\n\x1b[2J关节") == "épaule \ufffd[2J关节"
    cells = [csv_cell(name) for name in ("=1+1", "\t@a", "-x", "joint-1")]
    assert cells == ["'=1+1", "' @a", "'-x", "joint-1"]
