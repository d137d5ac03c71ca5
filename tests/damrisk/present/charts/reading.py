"""Read a figure as a person would."""

import html
import re


def words(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup.replace("<br>", " ")))


def notes(figure):
    return " ".join(words(note.text) for note in figure.layout.annotations if note.name == "notes")


def labels(figure):
    return [words(label.text) for label in figure.layout.annotations if label.name != "notes"]


def trace(figure, name):
    (found,) = (each for each in figure.data if each.name and words(each.name) == name)
    return found


def lines(figure):
    shapes = figure.layout.shapes
    return [(s.x0, s.y0, s.x1, s.y1) for s in shapes if s.type == "line"]
