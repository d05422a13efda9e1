import lanewise
from lanewise.study.provenance import read_place_names, read_sources
from tests.ingest.maps import write_town

SUBURB = (
    '<node id="999999" lon="{}" lat="{}"><tag k="place" v="suburb"/><tag k="name" v="Gaer"/></node>'
)


def test_an_import_records_its_files_their_date_and_the_names_of_places(tmp_path):
    streets, zones = write_town(tmp_path)
    added = '<meta osm_base="2024-05-01T10:00:00Z"/>' + SUBURB.format(-3.0, 51.5)
    streets.write_text(streets.read_text().replace("<node", f"{added}<node", 1))
    study = lanewise.import_study(streets, zones)
    updated = lanewise.update_study(study, zones=zones.rename(zones.with_stem("census")))
    assert read_sources(study.settings.extra)["zones"].files == [zones.name]
    assert read_sources(updated.settings.extra) == {
        "streets": ([streets.name], "2024-05-01"),
        "zones": ([zones.with_stem("census").name], ""),
    }
    assert read_place_names(updated.settings.extra) == [("Gaer", -3.0, 51.5)]


def test_a_record_that_was_spoilt_by_hand_is_passed_over():
    extra = {"sources": {"streets": 3}, "place_names": [["Gaer", "west"]]}
    assert (read_sources(extra), read_place_names(extra)) == ({}, [])
