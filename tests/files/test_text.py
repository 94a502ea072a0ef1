import pytest

from busbridge.errors import InputError
from busbridge.files.text import decode_text, read_text


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_reads_the_same_in_every_usual_encoding(encoding):
    assert decode_text("Estação São João – 2".encode(encoding), "f") == "Estação São João – 2"


def test_one_western_byte_does_not_garble_the_utf8_around_it():
    assert decode_text("Chamartín,".encode() + "Alcalá".encode("cp1252"), "f") == "Chamartín,Alcalá"


@pytest.mark.parametrize(
    ("text", "encoding"), [("Тверская", "cp1251"), ("人民广场", "gbk"), ("서울역", "cp949")]
)
def test_other_code_pages_are_refused_rather_than_garbled(text, encoding):
    with pytest.raises(InputError, match="save it as UTF-8"):
        decode_text(f"name\n{text}\n".encode(encoding), "f")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"gone\.txt: No such file"):
        read_text(tmp_path / "gone.txt")
