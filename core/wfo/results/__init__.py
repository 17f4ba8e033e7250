"""What a run or a comparison found, and the choice from it."""
