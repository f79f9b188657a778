"""Writes fitted numbers as a C++ header."""

from __future__ import annotations

import subprocess
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike


def array(name: str, values: ArrayLike) -> str:
    numbers = [f"{value:.5f}F" for value in np.ravel(values)]
    return f"constexpr std::array<float, {len(numbers)}> {name}{{{', '.join(numbers)}}};"


def write_header(path: Path, tool: str, parts: list[str]) -> None:
    opening = [f"// Written by tools/fit/{tool}.\n#pragma once", "#include <array>\n#include <cstddef>"]
    path.write_text("\n\n".join([*opening, "namespace earmark {", *parts, "}  // namespace earmark\n"]))
    subprocess.run(["clang-format", "-i", path], check=True)
