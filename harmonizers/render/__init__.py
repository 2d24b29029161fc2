"""Lead sheets in, audio out: arrange, synthesize, mix, level, encode."""

from harmonizers.render.encode import Clip
from harmonizers.render.render import render_clips, write_audio
from harmonizers.render.sound import Sound

__all__ = ["Clip", "Sound", "render_clips", "write_audio"]
