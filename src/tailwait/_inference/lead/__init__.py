"""Which of two linked series comes first."""
