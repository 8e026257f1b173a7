"""MathJax's fonts in the form that Chromium can embed."""

from functools import cache
from io import BytesIO
from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont


@cache
def as_truetype(path: Path) -> bytes:
    """Chromium turns other outlines into Type 3 fonts, which many viewers draw thick and rough."""
    font = TTFont(path)
    if "CFF " not in font:
        return path.read_bytes()
    outlines, glyphs = font.getGlyphSet(), {}
    for name, outline in outlines.items():
        pen = TTGlyphPen(None)
        outline.draw(Cu2QuPen(pen, max_err=0.5, reverse_direction=True))
        glyphs[name] = pen.glyph()
    del font["CFF "]
    font.sfntVersion, font.flavor = "\0\1\0\0", None
    builder = FontBuilder(font=font)
    builder.isTTF = True
    builder.setupGlyf(glyphs)
    builder.setupMaxp()
    # TrueType places a glyph by its left bearing, which must agree with its outline.
    builder.setupHorizontalMetrics(
        {name: (font["hmtx"][name][0], getattr(glyphs[name], "xMin", 0)) for name in glyphs}
    )
    file = BytesIO()
    font.save(file)
    return file.getvalue()
