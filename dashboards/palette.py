"""The one palette: Okabe and Ito's, whose colours stay apart under colour blindness."""

BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
YELLOW = "#F0E442"
ORANGE = "#E69F00"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"

INK = "#1B2733"
GREY = "#8A94A0"
PALE = "#D9DFE5"
FAINT = "#EEF1F4"

TIMETABLES = {"published": GREY, "optimised": BLUE}
SERIES = (BLUE, SKY, GREEN, YELLOW, ORANGE, VERMILION, PURPLE, GREY)
AMOUNT_SCALE = ("#F7FAFC", SKY, BLUE, INK)
GOOD_TO_BAD_SCALE = (BLUE, "#E4E8EC", VERMILION)
