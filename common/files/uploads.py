"""Receiving a file. An upload is judged by its content, never by its name."""

from __future__ import annotations

import io
import warnings
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from PIL import Image, ImageOps

from common.errors import Refusal, refuse
from common.text import Text, quoted

MAX_UPLOAD = 200 * 2**20
MAX_PIXELS = 60_000_000
PRINT_SIZE = 600  # 300 dpi across a 50 mm seal
_MEDIA_TYPES = {
    "PNG": "image/png",
    "JPEG": "image/jpeg",
    "MPO": "image/jpeg",
    "WEBP": "image/webp",
    "GIF": "image/gif",
    "BMP": "image/bmp",
}
# MPO, a camera's JPEG of several pictures, has no reader of its own: the JPEG reader finds it.
_READERS = [name for name in _MEDIA_TYPES if name != "MPO"]
_PDF_TRAILER_BYTES = 4096

_NOT_AN_IMAGE = Text(
    "这不是可读取的 PNG、JPEG、WebP、GIF 或 BMP 图片。",
    "This is not a readable PNG, JPEG, WebP, GIF or BMP image.",
)


def content_of(upload: UploadedFile[Any]) -> bytes:
    if (upload.size or 0) > MAX_UPLOAD:
        raise refuse("{name} 超过 {n} MB。", "{name} is over {n} MB.", name=quoted(upload.name), n=MAX_UPLOAD // 2**20)
    return upload.read()


def _read_image(content: bytes) -> Image.Image | None:
    too_large = refuse("图片超过 {m}00 万像素。", "The image is over {m} megapixels.", m=MAX_PIXELS // 10**6)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(io.BytesIO(content), formats=_READERS)
        if image.width * image.height > MAX_PIXELS:
            raise too_large
        image.load()
    except Image.DecompressionBombError:
        raise too_large from None
    except (OSError, ValueError, SyntaxError):
        return None
    return image


def printable_image(content: bytes) -> bytes:
    """A logo, seal or signature, drawn afresh as a PNG of printing size."""
    image = _read_image(content)
    if image is None:
        raise Refusal(_NOT_AN_IMAGE)
    image = ImageOps.exif_transpose(image).convert("RGBA")
    image.thumbnail((PRINT_SIZE, PRINT_SIZE))
    image.info.clear()
    output = io.BytesIO()
    image.save(output, "PNG")
    return output.getvalue()


def photo_or_pdf(content: bytes) -> str:
    """The media type."""
    if content.startswith(b"%PDF-") and b"%%EOF" in content[-_PDF_TRAILER_BYTES:]:
        return "application/pdf"
    image = _read_image(content)
    if image is None:
        raise refuse("这不是完整的 PDF，也不是可读取的图片。", "This is neither a whole PDF nor a readable photo.")
    return _MEDIA_TYPES[image.format or ""]
