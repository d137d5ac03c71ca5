"""The one palette: Okabe and Ito's colours, which stay distinct in colour blindness."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
VERMILION = "#D55E00"

INK = "#1F2933"
MUTED = "#5A6672"
GREY = "#A9B2BC"
GRID = "#E3E7EB"
WASH = "#F3F6F9"
VEIL = "rgba(255,255,255,0.7)"

SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, INK)
"""For things that are only different. Vermilion is kept for what needs attention."""

FONT = "Segoe UI, Helvetica Neue, Arial, sans-serif"


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"
