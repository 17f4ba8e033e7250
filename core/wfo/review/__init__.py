"""What is done without a search: scoring a layout, choosing again, exporting."""
