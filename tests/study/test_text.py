"""Text and numbers, however they were saved."""

import pytest

from lanewise.study.sheets.cells import spell_number
from lanewise.study.sheets.tables import read_table
from lanewise.study.sheets.text import decode_text


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", "São João,Côte-des-Neiges,Müllerstraße"),
        ("cp1250", "Łódź Śródmieście,Żoliborz,Příbram"),
        ("cp1254", "Kadıköy,Beşiktaş,Bağcılar"),
        ("mac_roman", "Côte-des-Neiges,Montréal,Müllerstraße"),
        ("cp1251", "Центральный район,улица Ленина,проспект Мира"),
        ("cp1253", "Οδός Αθηνάς,Λεωφόρος Συγγρού,Πλατεία Συντάγματος"),
        ("cp932", "新宿区,渋谷センター街,中央通り,青山通り"),
        ("gbk", "朝阳区,海淀区,人民大道,中山北路,长安街"),
        ("cp949", "강남구,종로구,세종대로,테헤란로"),
        ("cp1257", "Rīga,Ķengarags,Šiauliai"),
        ("gbk", "东城,西城"),
        ("gbk", "人民路,解放路"),
        ("big5", "中正區,大安區"),
        ("cp932", "新宿,渋谷"),
        ("cp949", "강남구"),
    ],
)
def test_legacy_code_pages(page, names):
    text = "\n".join(f"{number},{name}" for number, name in enumerate(names.split(",")))
    assert decode_text(text.encode(page), "zones.csv")[0] == text


def test_one_pasted_letter_does_not_spoil_the_rest():
    raw = "Süd,Côte,Straße,Água,".encode() + "Caféine".encode("cp1252")
    assert decode_text(raw, "zones.csv") == ("Süd,Côte,Straße,Água,Caféine", None)


@pytest.mark.parametrize(
    ("cell", "mark", "number"),
    [
        ("1 234,5", ",", "1234.5"),
        ("1'234.5", ".", "1234.5"),
        ("12,34,567", ".", "1234567"),
        ("€ 1.200", ",", "1200"),
        ("１２００", ".", "1200"),
        ("1,2,3", ".", None),
        ("12 approx", ".", None),
    ],
)
def test_numbers(cell, mark, number):
    assert spell_number(cell, mark) == number


def test_rules_and_padding_are_not_data(tmp_path):
    (tmp_path / "zones.csv").write_text("zone,jobs\n----,----\na\0\0,1\nb,2\n")
    assert read_table(tmp_path / "zones.csv").rows.values.tolist() == [["a", "1"], ["b", "2"]]
