"""A logo, a seal and signatures, drawn here so that the demo ships no image."""

from __future__ import annotations

import io
import math

from PIL import Image, ImageDraw, ImageFont

from common.files import storage
from common.typography import fonts

CLEAR, RED, INK, NAVY = (0, 0, 0, 0), (200, 30, 40, 235), (20, 30, 90, 255), (23, 64, 122, 255)


def _kept(image: Image.Image) -> str:
    output = io.BytesIO()
    image.save(output, "PNG")
    return storage.keep(output.getvalue())


def _serif(size: int) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(fonts.SERIF, size)


def logo() -> str:
    image = Image.new("RGBA", (720, 720), CLEAR)
    draw = ImageDraw.Draw(image)
    draw.ellipse((12, 12, 708, 708), fill=NAVY)
    for step in range(11):
        angle, inner = math.radians(200 + 14 * step), 215 if step % 5 == 0 else 250
        ends = [(360 + r * math.cos(angle), 400 + r * math.sin(angle)) for r in (inner, 300)]
        draw.line(ends, fill="white", width=16)
    draw.polygon([(335, 470), (385, 490), (455, 215)], fill="white")
    draw.ellipse((318, 438, 402, 522), fill="white")
    return _kept(image.resize((240, 240), Image.Resampling.LANCZOS))


def seal(name: str) -> str:
    image = Image.new("RGBA", (800, 800), CLEAR)
    draw = ImageDraw.Draw(image)
    draw.ellipse((10, 10, 790, 790), outline=RED, width=20)
    star = [(math.radians(-90 + 36 * n), 46 if n % 2 else 120) for n in range(10)]
    draw.polygon([(400 + r * math.cos(a), 390 + r * math.sin(a)) for a, r in star], fill=RED)
    draw.text((400, 620), "校准专用章", RED, _serif(84), "mm", stroke_width=2)
    for index, character in enumerate(name):
        layer = Image.new("RGBA", image.size, CLEAR)
        ImageDraw.Draw(layer).text((400, 110), character, RED, _serif(104), "mm", stroke_width=2)
        image.alpha_composite(layer.rotate(105 - 210 * index / (len(name) - 1), Image.Resampling.BICUBIC))
    return _kept(image.resize((400, 400), Image.Resampling.LANCZOS))


def signature(name: str) -> str:
    image = Image.new("RGBA", (340, 120), CLEAR)
    ImageDraw.Draw(image).text((185, 58), name, INK, _serif(84), "mm", stroke_width=1)
    return _kept(
        image.transform(image.size, Image.Transform.AFFINE, (1, 0.3, 0, 0.05, 1, -8), Image.Resampling.BICUBIC)
    )


def accreditation_mark() -> str:
    image = Image.new("RGBA", (360, 180), CLEAR)
    draw = ImageDraw.Draw(image)
    draw.rounded_rectangle((4, 4, 356, 176), 28, outline=NAVY, width=7)
    draw.text((180, 66), "示例认可", NAVY, _serif(66), "mm", stroke_width=1)
    draw.text((180, 132), "SAMPLE MARK", NAVY, _serif(34), "mm")
    return _kept(image)
