"""Built-in cases, which a name stands for wherever a case file may: Horns Rev I and the IEA Task 37 benchmarks."""
