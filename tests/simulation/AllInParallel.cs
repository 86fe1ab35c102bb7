// No test shares anything with another, and the campaign's class alone would keep one core busy for minutes after the rest.
[assembly: Xunit.v3.Parallelization(Mode = Xunit.Sdk.ParallelMode.All)]
