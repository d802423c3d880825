"""What colours and shapes mean. Colours are Okabe and Ito's, and shapes repeat what they say."""

RED, YELLOW, GREEN, GREY = "#D55E00", "#F0E442", "#009E73", "#BBBBBB"
COLOURS = ("#0072B2", RED, GREEN, "#CC79A7", "#E69F00", "#56B4E9")

# A kind of node: its colour, its marker and its name in a legend.
KINDS = {
    "leaf": (YELLOW, "D", "leaf or its neighbour"),
    "open": (GREEN, "o", "undecided"),
    "core": (RED, "s", "in the core"),
    "removed": (GREY, "o", "removed"),
    "plain": (COLOURS[5], "o", "node"),
    "input": (RED, "s", "gets an input"),
    "always": (RED, "s", "always a driver"),
    "sometimes": (COLOURS[4], "D", "sometimes a driver"),
    "never": (COLOURS[5], "o", "never a driver"),
}
