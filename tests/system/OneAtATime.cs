// These tests have deadlines, and a fleet that starts beside them takes both cores of a small machine.
[assembly: Xunit.v3.Parallelization(MaxThreads = 1)]
