using System.Globalization;
using System.IO.Compression;
using Apportion.Hosting;
using Apportion.Testing;

namespace Apportion.Benchmarks.Profiles;

internal sealed class Loading : Benchmark
{
    private const int Runs = 3;
    private const int MinutesPerDay = 1440;

    public override string Name => "profile-load";

    public override string Summary => $"'apportion profile' at one-minute steps, from start to exit: the best of {Runs} runs";

    public override async IAsyncEnumerable<Row> RunAsync()
    {
        var tool = await PublishAsync();
        var one = await MeasureAsync(tool, WriteCsv, days: 365);
        yield return new("one year", one.Wall.TotalSeconds, "s", Target: Target.AtMost(2)) { Note = CpuNote(one) };
        var ten = await MeasureAsync(tool, WriteCsv, days: 3650);
        yield return new("ten years, against one", ten.Wall.TotalSeconds, "s", one.Wall.TotalSeconds) { Note = CpuNote(ten) };
        foreach (var (format, write) in new (string, Action<string, int>)[] { ("JSON", WriteJson), ("xlsx", WriteXlsx) })
        {
            var year = await MeasureAsync(tool, write, days: 365);
            yield return new($"one year as {format}", year.Wall.TotalSeconds, "s", one.Wall.TotalSeconds, Target: Target.AtMost(2))
            {
                Note = CpuNote(year),
            };
        }
    }

    /// <summary>Builds the program as the README does, and returns the executable.</summary>
    private static async Task<string> PublishAsync()
    {
        var (project, folder) = (Path.Combine(Repository.Root, "tools", "cli"), Path.Combine(Repository.Root, "artifacts", "cli"));
        await Build.RunAsync("dotnet", "publish", project, "--output", folder, "--disable-build-servers", "-p:RunAnalyzers=false");
        return Path.Combine(folder, "apportion");
    }

    private static string CpuNote(Timing timing) => $"CPU {Row.Format(timing.Cpu.TotalSeconds)} s";

    private static async Task<Timing> MeasureAsync(string tool, Action<string, int> write, int days)
    {
        using var folder = new TempFolder();
        write(folder["pv"], days * MinutesPerDay);
        List<Timing> runs = [];
        while (runs.Count < Runs)
        {
            var cpuBefore = CpuOfChildren();
            var timing = await Timing.OfAsync(() => ProfileAsync(tool, folder["pv"]));
            runs.Add(timing with { Cpu = CpuOfChildren() - cpuBefore });
        }

        return runs.MinBy(run => run.Wall);
    }

    /// <summary>The sun shines from 06:00 to 18:00.</summary>
    private static IEnumerable<string> Rows(int minutes, Func<DateTime, double, FormattableString> row) =>
        from minute in Enumerable.Range(0, minutes)
        let watts = Math.Max(0, 4321.5 * Math.Sin(Math.Tau * (((double)minute / MinutesPerDay) - 0.25)))
        select FormattableString.Invariant(row(new DateTime(2014, 1, 1).AddMinutes(minute), Math.Round(watts, 1)));

    private static void WriteCsv(string path, int minutes) =>
        File.WriteAllLines(path, Rows(minutes, (time, watts) => $"{time:s},{watts:0.0}").Prepend("time,power_w"));

    private static void WriteJson(string path, int minutes) =>
        File.WriteAllText(path, $"[{string.Join(',', Rows(minutes, (time, watts) => $$"""{"time":"{{time:s}}","power_w":{{watts}}}"""))}]");

    private static void WriteXlsx(string path, int minutes)
    {
        using var archive = ZipFile.Open(path, ZipArchiveMode.Create);
        var rows = Rows(minutes, (time, watts) => $"<row><c s='1'><v>{time.ToOADate()}</v></c><c><v>{watts}</v></c></row>")
            .Prepend("<row><c t='str'><v>time</v></c><c t='str'><v>power_w</v></c></row>");
        Add("xl/workbook.xml", "<workbook><sheets><sheet name='Data' id='data'/></sheets></workbook>");
        Add("xl/_rels/workbook.xml.rels", "<Relationships><Relationship Id='data' Target='data.xml'/></Relationships>");
        Add("xl/styles.xml", "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>");
        Add("xl/data.xml", $"<worksheet><sheetData>{string.Concat(rows)}</sheetData></worksheet>");

        void Add(string name, string xml)
        {
            using var writer = new StreamWriter(archive.CreateEntry(name).Open());
            writer.Write(xml);
        }
    }

    private static async Task ProfileAsync(string tool, string file)
    {
        if (await ChildProcess.RunAsync(tool, ["profile", file, "--json"]) is { ExitCode: not ExitCodes.Done } failed)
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
