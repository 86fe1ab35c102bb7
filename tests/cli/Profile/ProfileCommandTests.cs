using Apportion.Testing;

namespace Apportion.Cli.Tests.Profile;

public sealed class ProfileCommandTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Its_json_gives_rows_step_peak_and_energy()
    {
        var file = folder.Write("f.csv", "Date;Time;a;b\n1/7/2007;10:00;1;9\n1/7/2007;10:30;3;9\n1/7/2007;11:00;?;9\n");

        var json = await Tool.JsonAsync(
            "profile", file, "--column", "a", "--unit", "kW", "--date-order", "mdy", "--timezone", "Europe/Berlin");

        Assert.Equal([3, 1800, 3000, 2], new[] { "rows", "step_s", "peak_w", "energy_kwh" }.Select(json.Number));
        Assert.Equal("2007-01-07T09:00:00Z", (string?)json["first"]);
    }

    [Fact]
    public async Task The_plot_shows_a_gap_as_neither_power_nor_zero()
    {
        var outcome = await Tool.RunAsync("profile", folder.Write("f.csv", "hours,watts\n0,0\n1,800\n2,\n3,400\n"));

        Assert.Contains($"800 W │{new string(' ', 16)}{new string('█', 16)}{new string('·', 16)}\n", outcome.Output);
    }

    [Theory]
    [InlineData("--step", "0", "--step: '0' must be a time")]
    [InlineData("--timezone", "Mars/Olympus", "--timezone: 'Mars/Olympus' must be a zone")]
    [InlineData("--step", "5", "Give --unit")]
    public async Task A_wrong_or_missing_flag_is_one_line_and_exit_code_2(string flag, string value, string expected)
    {
        var outcome = await Tool.RunAsync("profile", folder.Write("f.csv", "3\n4\n"), flag, value);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(expected, Assert.Single(outcome.Error.TrimEnd().Split('\n')));
    }
}
