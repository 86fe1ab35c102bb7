using Apportion.Hosting;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Simulating;

public sealed class SimulateFrequencyTests : IDisposable
{
    private const string Curve = "[[49.5, 3000], [50.5, -3000]]";

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task The_example_follows_its_curve_through_the_event()
    {
        var example = Path.Combine(Repository.Root, "examples", "frequency");

        var report = await Tool.JsonAsync(
            "simulate", "--fleet", $"{example}/fleet.yaml", "--frequency", $"{example}/event.csv", "--duration", "30");

        Assert.InRange(report.Number("frequency.max_asked_w"), 14_001, 18_000);
        Assert.InRange(report.Number("frequency.miss_w.max"), 0, 1);
        Assert.InRange(report.Number("error_w.max"), 0, 1);
    }

    [Theory]
    [InlineData("seconds,hz\n0,50\n4,49.75\n8,49.75")]
    [InlineData("Zeit;Leistung [kW];Frequenz [Hz]\n12:00:00;3,5;50,000\n12:00:04;3,6;49,750\n12:00:08;3,6;49,750")]
    [InlineData("dtm,f\n2025-06-01 00:00:00 +00,50.000\n2025-06-01 00:00:04 +00,49.750\n2025-06-01 00:00:08 +00,49.750")]
    public async Task What_a_limit_cuts_off_is_a_miss_of_the_curve_and_no_error(string recording)
    {
        var report = await Tool.JsonAsync(Arguments(recording, "--frequency-curve", Curve));

        Assert.Equal((49.75, 1500), (report.Number("frequency.min_hz"), report.Number("frequency.max_asked_w")));
        Assert.Equal(500, report.Number("frequency.miss_w.max"), tolerance: 1);
        Assert.InRange(report.Number("error_w.max"), 0, 1);
        Assert.Equal(0, report.Number("grid.longest_excursion_s"));
    }

    [Theory]
    [InlineData("seconds,hz\n0,50\n1,50", null, "The fleet has no curve")]
    [InlineData("seconds,hz\n0,-0.1\n1,0.2", Curve, "not its deviation")]
    [InlineData("seconds,hz\n0,60\n1,60.1", Curve, "and the curve from 49.5 to 50.5 Hz")]
    [InlineData("seconds,north (Hz),south (Hz)\n0,50,50\n1,50.1,50.2", Curve, "Choose with --frequency-column")]
    [InlineData("seconds,hz\n0,50\n1,50", "[[50, 0]]", "--frequency-curve: a curve has 2 to 32 points")]
    public async Task A_frequency_that_nothing_would_answer_is_refused(string recording, string? curve, string expected)
    {
        var outcome = await Tool.RunAsync(Arguments(recording, curve is null ? [] : ["--frequency-curve", curve]));

        Assert.Equal(ExitCodes.BadInput, outcome.ExitCode);
        Assert.Contains(expected, outcome.Error, StringComparison.Ordinal);
    }

    private string[] Arguments(string recording, params string[] more)
    {
        var fleet = folder.Write("fleet.yaml", """
            fleet: f
            standing_demand: 0
            grid: { export_limit_w: 1000 }
            nodes: { a: { resources: { store: { kind: battery, min_w: -5000, max_w: 5000 } } } }
            """);
        return ["simulate", "--fleet", fleet, "--frequency", folder.Write("f.csv", recording), .. more];
    }
}
