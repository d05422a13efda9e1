"""The city's name and logo."""

from base64 import b64decode, b64encode
from typing import Annotated

from pydantic import Field, StringConstraints

from lanewise import StudyError
from lanewise.export.report.letterhead import LONGEST_CITY, Letterhead, read_logo
from lanewise_backend.api.schemas.common import Input, Output, Text


class LetterheadIn(Input):
    city: Annotated[Text, StringConstraints(strip_whitespace=True, max_length=LONGEST_CITY)]


class LetterheadOut(Output):
    city: str = Field(description="Blank stands for the study's name.")
    logo: str | None = Field(description="A mark that changes with the logo, or null for none.")


class LetterheadFile(LetterheadIn):
    """As a bundle holds it, with the logo in base64."""

    logo: str = ""

    @staticmethod
    def write(letterhead: Letterhead) -> dict[str, str]:
        return {"city": letterhead.city, "logo": b64encode(letterhead.logo or b"").decode()}

    def read(self, file: str) -> Letterhead:
        """The logo is checked as an uploaded one is."""
        try:
            logo = b64decode(self.logo, validate=True)
        except ValueError:
            raise StudyError(f"The logo in {file} is damaged. Export the study again.") from None
        return Letterhead(self.city, read_logo(logo, f"The logo in {file}") if logo else None)
