using System.Globalization;
using Apportion.Hosting;
using Apportion.Testing;

namespace Apportion.Benchmarks.Profiles;

internal sealed class Loading : Benchmark
{
    private const int Runs = 3;
    private const int MinutesPerDay = 1440;

    public override string Name => "profile-load";

    public override string Summary => $"'apportion profile' on a CSV at one-minute steps, from start to exit: the best of {Runs} runs";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var one = await MeasureAsync(days: 365);
        yield return new("one year", one.Wall.TotalSeconds, "s", Target: Target.AtMost(2)) { Note = CpuNote(one) };
        var ten = await MeasureAsync(days: 3650);
        yield return new("ten years, against one", ten.Wall.TotalSeconds, "s", one.Wall.TotalSeconds) { Note = CpuNote(ten) };
    }

    private static string CpuNote(Timing timing) => $"CPU {Row.Format(timing.Cpu.TotalSeconds)} s";

    private static async Task<Timing> MeasureAsync(int days)
    {
        using var folder = new TempFolder();
        await File.WriteAllLinesAsync(folder["pv.csv"], Enumerable.Range(0, days * MinutesPerDay).Select(Line).Prepend("time,power_w"));
        List<Timing> runs = [];
        while (runs.Count < Runs)
        {
            var cpuBefore = CpuOfChildren();
            var timing = await Timing.OfAsync(() => ProfileAsync(folder["pv.csv"]));
            runs.Add(timing with { Cpu = CpuOfChildren() - cpuBefore });
        }

        return runs.MinBy(run => run.Wall);
    }

    /// <summary>The sun shines from 06:00 to 18:00.</summary>
    private static string Line(int minute)
    {
        var watts = Math.Max(0, 4321.5 * Math.Sin(Math.Tau * (((double)minute / MinutesPerDay) - 0.25)));
        return FormattableString.Invariant($"{new DateTime(2014, 1, 1).AddMinutes(minute):s},{watts:0.0}");
    }

    private static async Task ProfileAsync(string file)
    {
        if (await ChildProcess.RunAsync(Repository.Tool, ["profile", file, "--json"]) is { ExitCode: not ExitCodes.Done } failed)
        {
            throw new InvalidOperationException(failed.Error);
        }
    }

    /// <summary>Of those that have ended, which .NET cannot be asked for: cutime and cstime of proc(5), in hundredths of seconds.</summary>
    private static TimeSpan CpuOfChildren()
    {
        var afterName = File.ReadAllText("/proc/self/stat").Split(") ")[^1].Split(' ');
        return TimeSpan.FromSeconds(afterName[13..15].Sum(field => double.Parse(field, CultureInfo.InvariantCulture)) / 100);
    }
}
