"""What colours and shapes mean. Colours are Okabe and Ito's, and shapes repeat what they say."""

RED, YELLOW, GREEN, GREY = "#D55E00", "#F0E442", "#009E73", "#BBBBBB"
COLOURS = ("#0072B2", RED, GREEN, "#CC79A7", "#E69F00", "#56B4E9")

PALE_RED = "#F2B58C"  # the isolated part of a core, where a bar or grid tells it from the rest

# A kind of node: its colour, its marker and its name in a legend. No two kinds share both.
KINDS = {
    "leaf": (YELLOW, "D", "leaf or its neighbour"),
    "open": (GREEN, "o", "undecided"),
    "core": (RED, "s", "in the core"),
    "removed": (GREY, "o", "removed"),
    "plain": (COLOURS[5], "o", "node"),
    "stripped": (YELLOW, "d", "stripped"),
    "taken": ("#999999", "X", "taken"),
    "input": ("#4C7DF0", "v", "gets an input"),
    "driver": (COLOURS[3], "^", "driver"),
    "twin": ("#C9A66B", "h", "twin"),
    "marked": ("#AACC55", "P", "marked"),
    "always": (COLOURS[3], "*", "always a driver"),
    "sometimes": (COLOURS[4], "p", "sometimes a driver"),
    "never": ("#FFFFFF", "o", "never a driver"),
}
