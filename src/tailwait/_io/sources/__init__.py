"""Where input comes from: paths, archives and standard input, or objects in memory."""
