import io
import struct

import pytest
from PIL import Image

from lanewise import StudyError
from lanewise.export.report.letterhead import read_logo
from tests.export.report.reading import make_svg

DOCTYPE = '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd">'
SHADED = (
    '<linearGradient id="g"><stop stop-color="#c00"/></linearGradient>'
    '<defs><rect id="r" width="40" height="10" fill="url( \'#g\')"/></defs><use xlink:href="#r"/>'
)
DOUBLING = '<g id="0"/>' + "".join(
    f'<g id="{n + 1}"><use href="#{n}"/><use href="#{n}"/></g>' for n in range(30)
)


def make_picture(kind, **options):
    Image.new("RGB", (80, 20), "#c00").save(file := io.BytesIO(), kind, **options)
    return file.getvalue()


def claim_size(picture, at, layout):
    return (
        picture[:at] + struct.pack(layout, 60_000, 60_000) + picture[at + struct.calcsize(layout) :]
    )


PNG, JPEG = make_picture("PNG"), make_picture("JPEG")
GOOD = {
    "png": PNG,
    "jpeg": make_picture("JPEG", progressive=True),
    "svg": make_svg(SHADED, DOCTYPE),
}
BAD = {
    "over 2 MB": PNG + bytes(2_000_000),
    "is damaged": PNG[:60],
    "is damaged. Save": JPEG[:30],
    "60,000 by 60,000": claim_size(PNG, 16, ">II"),
    "60,000 by 60,000 pixels": claim_size(JPEG, JPEG.index(b"\xff\xc0") + 5, ">HH"),
    "not a PNG": make_picture("GIF"),
    "not a PNG, JPEG": b"<html/>",
    "<script>": make_svg("<script>1</script>"),
    "<image>": make_svg('<image href="logo.png"/>'),
    "refers to": make_svg('<use xlink:href="other.svg#a"/>'),
    "refers to another": make_svg('<rect style="fill: URL( other.svg#a)"/>'),
    "refers to another file": make_svg('<style>@import "other.css";</style>'),
    "entities": make_svg("<text>&x;</text>", '<!DOCTYPE svg [<!ENTITY x SYSTEM "notes.txt">]>'),
    "intricate": make_svg(DOUBLING),
    "too intricate": make_svg('<g id="a"><use href="#a"/></g>'),
}


@pytest.mark.parametrize("kind", GOOD)
def test_any_logo_becomes_a_png_of_its_own_shape_and_colour(kind):
    logo = Image.open(io.BytesIO(read_logo(GOOD[kind], "logo")))
    assert (logo.format, logo.size) == ("PNG", (900, 225))
    assert logo.getpixel((450, 100))[:3] == pytest.approx((204, 0, 0), abs=3)


@pytest.mark.parametrize("said", BAD)
def test_a_logo_that_cannot_be_used_is_named_with_the_reason(said):
    with pytest.raises(StudyError, match=f"^crest.svg .*{said}"):
        read_logo(BAD[said], "crest.svg")
