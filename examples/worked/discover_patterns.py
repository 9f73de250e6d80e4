"""Sets a noisy page of ten letters, and draws them beside the atoms of plain learning and of discovery."""

import json
from pathlib import Path

import numpy as np
from common import Array, run, save
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont
from scipy import optimize, signal

LETTERS = "acdehnorst"
SIZE = 18


def typeset(side: int) -> tuple[Array, Array, int]:
    """A page of random words, its kinds of letter, and the number of letters on it."""
    font = ImageFont.truetype(findfont("DejaVu Serif"), 16)
    glyphs = {}
    for letter in LETTERS + " ":
        tile = Image.new("L", (SIZE, SIZE))
        ImageDraw.Draw(tile).text((4, 14), letter, 255, font, anchor="ls")
        glyphs[letter] = np.asarray(tile) / 255
    random = np.random.default_rng(0)
    page = random.normal(0, 0.1, (side, side))
    count = 0
    for top in range(0, side - SIZE + 1, SIZE):
        left = 0
        while left + SIZE <= side:
            letter = random.choice([*LETTERS, " ", " "])
            page[top : top + SIZE, left : left + SIZE] += glyphs[letter]
            left += round(font.getlength(letter))
            count += letter != " "
    return page.astype("f4"), np.stack([glyphs[letter] / np.linalg.norm(glyphs[letter]) for letter in LETTERS]), count


def matched(letters: Array, atoms: Array) -> dict[int, tuple[Array, float]]:
    """Gives each letter an atom of its own, in the letter's sign, with their correlation at the best shift."""
    peaks = np.array(
        [[max(signal.correlate(letter, atom).flat, key=abs) for atom in atoms] for letter in letters], float
    )
    pairs = zip(*optimize.linear_sum_assignment(abs(peaks), maximize=True))
    return {row: (np.sign(peaks[row, column]) * atoms[column], abs(peaks[row, column])) for row, column in pairs}


def draw(rows: dict[str, dict[int, tuple[Array, float]]]) -> Figure:
    figure = Figure((6.2, 3.3), layout="constrained")
    grid = figure.add_gridspec(len(rows), height_ratios=[1, 1.2, 1.2])
    for place, (title, atoms) in enumerate(rows.items()):
        strip = figure.add_subfigure(grid[place])
        strip.suptitle(title, x=0.01, ha="left")
        for column, (atom, likeness) in atoms.items():
            axes = strip.add_subplot(1, len(LETTERS), column + 1, xticks=[], yticks=[])
            axes.imshow(atom, cmap="gray_r", vmin=0, vmax=atom.max(), interpolation="nearest")
            if place:
                axes.set_xlabel(f"{likeness:.3f}", labelpad=3, color="black" if likeness > 0.95 else "tab:red")
    return figure


def main() -> None:
    page, letters, count = typeset(300)
    np.save("page.npy", page)
    print(count, "letters are on the page")

    learn = f"learn page.npy --atom-size {SIZE} --threads 1 --dictionary atoms.npy --report report.json"
    methods = {
        "Plain learning": f"--atoms {len(LETTERS)}",
        "Discovery": f"--atoms {len(LETTERS)} --discover",
        "Discovery, not told how many": "--discover --gallery gallery.png",
    }
    rows = {"True letters": matched(letters, letters)}
    for title, flags in methods.items():
        seconds = run(f"{learn} {flags}")
        atoms = np.load("atoms.npy").reshape(-1, SIZE, SIZE)
        rows[title] = matched(letters, atoms)
        found = sum(likeness > 0.95 for _, likeness in rows[title].values())
        activations = json.loads(Path("report.json").read_text())["activations"]
        print(f"{title}: {len(atoms)} atoms, {found} letters found, {activations} activations, {seconds:.1f} s")
    save(draw(dict(list(rows.items())[:3])), "discover_patterns.png")


if __name__ == "__main__":
    main()
