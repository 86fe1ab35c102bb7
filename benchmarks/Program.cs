using System.Runtime.InteropServices;
using Apportion.Benchmarks;
using Apportion.Hosting;

var all = typeof(Benchmark).Assembly.GetTypes()
    .Where(type => type.IsSubclassOf(typeof(Benchmark)) && !type.IsAbstract)
    .Select(type => (Benchmark)Activator.CreateInstance(type)!)
    .OrderBy(benchmark => benchmark.Name, StringComparer.Ordinal)
    .ToList();

if (!args.All(name => all.Any(benchmark => Selects(name, benchmark))))
{
    Console.Error.WriteLine("Name benchmarks, or the beginnings of their names. Without a name, all run but the long ones.");
    all.ForEach(benchmark => Console.Error.WriteLine($"  {benchmark.Name}{(benchmark.IsLong ? " (long)" : "")}: {benchmark.Summary}"));
    return ExitCodes.BadInput;
}

Console.WriteLine($"{Environment.ProcessorCount} cores, {RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}");
#if DEBUG
Console.WriteLine("This is a Debug build, so its figures mean little. Run it with -c Release.");
#endif

var missed = 0;
foreach (var benchmark in all.Where(benchmark => args.DefaultIfEmpty("").Any(name => Selects(name, benchmark))))
{
    Console.WriteLine($"\n{benchmark.Name}: {benchmark.Summary}");
    Print("", "figure", "baseline", "ratio", "target", "", "");
    await foreach (var row in benchmark.RunAsync())
    {
        missed += row.IsMissed ? 1 : 0;
        Print(
            $"{row.What} ({row.Unit})",
            Row.Format(row.Figure),
            row.Baseline is { } baseline ? Row.Format(baseline) : "",
            row.Figure / row.Baseline is { } ratio && double.IsFinite(ratio) ? Row.Format(ratio) : "",
            row.Target?.Text ?? "",
            row.Target is null ? "" : row.IsMissed ? "MISSED" : "met",
            row.Note);
    }
}

Console.WriteLine($"\nTargets missed: {missed}");
return missed == 0 ? ExitCodes.Done : ExitCodes.Failed;

static bool Selects(string name, Benchmark benchmark) =>
    benchmark.IsLong ? benchmark.Name == name : benchmark.Name.StartsWith(name, StringComparison.Ordinal);

static void Print(string what, string figure, string baseline, string ratio, string target, string verdict, string note) =>
    Console.WriteLine($"  {what,-52} {figure,10} {baseline,10} {ratio,8}  {target,-10} {verdict,-6} {note}".TrimEnd());
