# SPDX-License-Identifier: GPL-2.0-only
"""Where things are in the pattern, as tools/guest/pattern/draw.c draws it.

Places are in units, of which the pattern has 96x72 at any size. It has a white mark in each
corner, and 4x4 tiles. Each tile has, from the top, a bar code that says which tile it is, the bits
of the frame number, their inverse, a row of greys and a row of colours. So any two rows of tiles
tell all, whatever has become of the rest.
"""

Point = tuple[float, float]
Color = tuple[int, int, int]

WIDTH, HEIGHT = 96, 72
CORNER_MARKS = [(x, y) for y in (2, HEIGHT - 2) for x in (2, WIDTH - 2)]

COLUMNS, TILES = 4, 16
TILE_WIDTH, TILE_HEIGHT, FIRST_TILE_Y = 24, 15, 7

# A bar code has eleven stripes, white and black in turn. Four of them are wide, the first always.
STRIPES, WIDE = 11, 3
CODE_WIDTH, CODE_HEIGHT = 19, 4
# By tile, with a bit for each wide stripe
CODES = [1 | code << 2 for code in range(128) if code.bit_count() == 3][:TILES]

NUMBER_BITS = 12
FRAMES = 1 << NUMBER_BITS

# The colours are made of two of the greys, so the greys tell what a gamma table does to them.
GREYS = [0, 16, 48, 96, 160, 208, 235, 255]
COLORS = {"red": (208, 48, 48), "green": (48, 208, 48), "blue": (48, 48, 208),
          "cyan": (48, 208, 208), "magenta": (208, 48, 208), "yellow": (208, 208, 48)}

# The centres of a tile's parts, from the tile's top left corner
CODE_CENTER = (2 + CODE_WIDTH / 2, CODE_HEIGHT / 2)
BIT_CENTERS = [(2 * i + 1, 6) for i in range(NUMBER_BITS)]
INVERSE_CENTERS = [(2 * i + 1, 8) for i in range(NUMBER_BITS)]
GREY_CENTERS = [(3 * i + 1.5, 10.5) for i in range(len(GREYS))]
COLOR_CENTERS = [(4 * i + 2, 13.5) for i in range(len(COLORS))]


def in_tile(tile: int, point: Point) -> Point:
    row, column = divmod(tile, COLUMNS)
    return column * TILE_WIDTH + point[0], FIRST_TILE_Y + row * TILE_HEIGHT + point[1]


def frames_between(earlier: int, later: int) -> int:
    """Negative if the later is in fact the older. Frame numbers wrap."""
    return (later - earlier + FRAMES // 2) % FRAMES - FRAMES // 2
