"""The Matplotlib figures that `tailwait.plot` offers."""
