"""Colours that stay distinct in print and for colour-blind readers."""

# Cynthia Brewer's YlGnBu and RdBu.
SEQUENTIAL = ("#ffffd9", "#edf8b1", "#c7e9b4", "#7fcdbb", "#41b6c4", "#1d91c0", "#225ea8", "#253494", "#081d58")
DIVERGING = ("#053061", "#2166ac", "#67a9cf", "#d1e5f0", "#fdfdfd", "#fddbc7", "#ef8a62", "#b2182b", "#67001f")
# Okabe and Ito's set, without its yellow, which is faint on white.
CATEGORIES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
BLUE, RED = CATEGORIES[:2]
INK, SLATE, GREY, PALE = "#222222", "#44505c", "#767676", "#d9d9d9"
