"""What every layer uses: errors, arrays, quantities, threads and random numbers."""
