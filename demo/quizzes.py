from dataclasses import dataclass


@dataclass(frozen=True)
class Question:
    text: str
    choices: tuple[str, ...]
    answer: str


@dataclass(frozen=True)
class Quiz:
    title: str
    summary: str
    questions: tuple[Question, ...]


QUIZZES = {
    "planets": Quiz(
        "The solar system",
        "Planets, moons and their order.",
        (
            Question(
                "Which planet is closest to the Sun?", ("Venus", "Mercury", "Mars"), "Mercury"
            ),
            Question("Which planet is the largest?", ("Jupiter", "Saturn", "Neptune"), "Jupiter"),
            Question("How many moons does Mars have?", ("None", "One", "Two"), "Two"),
        ),
    ),
    "cells": Quiz(
        "Inside the cell",
        "Organelles and what they do.",
        (
            Question("Where is most of the DNA?", ("Nucleus", "Membrane", "Vacuole"), "Nucleus"),
            Question("What builds proteins?", ("Lysosome", "Ribosome", "Centriole"), "Ribosome"),
            Question(
                "What captures light?", ("Cell wall", "Cytosol", "Chloroplast"), "Chloroplast"
            ),
        ),
    ),
    "elements": Quiz(
        "Atoms and elements",
        "Symbols, particles and the air.",
        (
            Question("Which element is Fe?", ("Fluorine", "Iron", "Lead"), "Iron"),
            Question("Which has no charge?", ("Neutron", "Proton", "Electron"), "Neutron"),
            Question("What is most of the air?", ("Oxygen", "Argon", "Nitrogen"), "Nitrogen"),
        ),
    ),
}
