"""Join printed documents into one, with its links, margins and bookmarks."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import (
    ArrayObject,
    BooleanObject,
    ContentStream,
    DictionaryObject,
    Fit,
    FloatObject,
    IndirectObject,
    NameObject,
    NullObject,
    TextStringObject,
)

from .contents import Entry
from .errors import PdfError
from .links import JUMP


@dataclass(frozen=True)
class Place:
    sheet: int  # from 0
    # In points from the foot. Chromium leaves out the top margin, so a jump lands a little above.
    height: float


def read(printed: bytes) -> PdfReader:
    return PdfReader(BytesIO(printed))


def places(documents: list[PdfReader], first_sheet: int = 0) -> dict[str, Place]:
    """Where each anchor will be, when the documents follow one another from `first_sheet`."""
    found = {}
    for document in documents:
        for name, destination in document.named_destinations.items():
            sheet = document.get_destination_page_number(destination)
            if sheet is not None:
                height = float(destination.top or document.pages[sheet].mediabox.top)
                found[name.removeprefix("/")] = Place(first_sheet + sheet, height)
        first_sheet += len(document.pages)
    return found


class Volume:
    def __init__(self, documents: list[PdfReader]) -> None:
        self._writer, self._places = PdfWriter(), places(documents)
        for document in documents:
            for page in document.pages:
                self._writer.add_page(page)
        for page in self._writer.pages:
            for annotation in page.annotations or []:
                self._bring_back(annotation.get_object())

    def stamp(self, margins: PdfReader) -> None:
        """Lay a sheet of `margins` over each sheet but the first."""
        for page, margin in zip(self._writer.pages[1:], margins.pages, strict=True):
            self._overlay(page, margin)

    def bookmark(self, entries: list[Entry], parent: IndirectObject | None = None) -> None:
        for entry in entries:
            place = self._place(entry.anchor)
            fit, is_part = Fit.xyz(top=place.height), not entry.is_page
            item = self._writer.add_outline_item(
                title=entry.label, page_number=place.sheet, parent=parent, fit=fit, is_open=is_part
            )
            self.bookmark(entry.children, item)

    def describe(self, *, title: str, author: str, subject: str, language: str) -> None:
        self._writer.add_metadata({"/Title": title, "/Author": author, "/Subject": subject})
        self._writer.root_object[NameObject("/Lang")] = TextStringObject(language)
        preferences = self._writer.create_viewer_preferences()
        preferences[NameObject("/DisplayDocTitle")] = BooleanObject(True)
        self._writer.page_mode = "/UseOutlines"

    def to_bytes(self) -> bytes:
        file = BytesIO()
        self._writer.write(file)
        return file.getvalue()

    def _place(self, name: str) -> Place:
        if name not in self._places:
            raise PdfError(
                f"Something links to {name}, which is hidden on paper. Link to something that is "
                "printed, and run `make book` again."
            )
        return self._places[name]

    def _bring_back(self, link: Any) -> None:
        address = link["/A"].get("/URI", "") if "/A" in link else ""
        if address.startswith(JUMP):
            place = self._place(address.removeprefix(JUMP))
            page = self._writer.pages[place.sheet].indirect_reference
            view = [NameObject("/XYZ"), NullObject(), FloatObject(place.height), NullObject()]
            link[NameObject("/Dest")] = ArrayObject([page, *view])
            del link["/A"]

    def _overlay(self, page: PageObject, margin: PageObject) -> None:
        """As a form: `merge_page` would parse every stroke of the book, which takes minutes."""
        form: Any = margin["/Contents"]
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/BBox")] = margin.mediabox
        form[NameObject("/Resources")] = margin["/Resources"]
        resources: Any = page["/Resources"]
        forms = resources.setdefault(NameObject("/XObject"), DictionaryObject()).get_object()
        forms[NameObject("/Margins")] = form.clone(self._writer).indirect_reference
        text, both = page.get_contents(), ContentStream(None, self._writer)
        both.set_data(b"q\n%b\nQ\n/Margins Do\n" % (b"" if text is None else text.get_data()))
        page.replace_contents(both)
        page.compress_content_streams()
