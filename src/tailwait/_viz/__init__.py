"""Pictures of a result: Matplotlib figures, the HTML report and the notebook summary."""
