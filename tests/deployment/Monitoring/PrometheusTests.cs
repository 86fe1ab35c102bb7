using System.Text;
using System.Text.RegularExpressions;

namespace Apportion.Deployment.Tests.Monitoring;

public sealed partial class PrometheusTests
{
    private const string Site = """
        fleet: site
        standing_demand: 500
        grid: { export_limit_w: 3000, import_limit_w: 9000, meter: { simulated: { period_s: 1 } } }
        nodes: { a: { resources: { roof: { kind: pv, max_w: 1000, profile: paper } } } }
        """;

    private static readonly string Rules = Path.Combine(Repository.Root, "deploy", "prometheus");
    private static readonly string? Promtool = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "promtool"))
        .FirstOrDefault(File.Exists);

    /// <summary>The demo runs every service in one process, so its page has the metrics of them all.</summary>
    [Fact]
    public async Task Promtool_accepts_the_metrics_of_every_service_and_they_have_what_the_alerts_read()
    {
        Assert.SkipWhen(Promtool is null, "promtool is missing.");
        var rules = await File.ReadAllTextAsync(Path.Combine(Rules, "alerts.yml"), TestContext.Current.CancellationToken);
        string[] names = [.. MetricName().Matches(rules).Select(name => $"# TYPE {name} "), "apportion_node_cycles", "apportion_profile_"];
        using var folder = new TempFolder();
        await using var demo = await RunningDemo.StartAsync(["--fleet", folder.Write("fleet.yaml", Site)]);
        var page = "";
        await Wait.UntilAsync(
            async () => names.All((page = await demo.Http.GetStringAsync("metrics")).Contains),
            explain: () => $"Missing: {string.Join(", ", names.Where(name => !page.Contains(name)))}");

        await using var check = new ChildProcess(Promtool, ["check", "metrics"]);
        await check.Input.WriteAsync(Encoding.UTF8.GetBytes(page), TestContext.Current.CancellationToken);
        await check.Input.DisposeAsync();

        Assert.Equal((0, ""), (await check.ExitAsync(), check.Error));
        Assert.Contains("# TYPE dotnet_thread_pool_threads gauge", page);
        Assert.Contains("# TYPE dotnet_thread_pool_queue_length gauge", page);
    }

    [Fact]
    public async Task The_alert_rules_pass_their_own_tests()
    {
        Assert.SkipWhen(Promtool is null, "promtool is missing.");

        var outcome = await ChildProcess.RunAsync(Promtool, ["test", "rules", Path.Combine(Rules, "alerts.test.yml")]);

        Assert.True(outcome.ExitCode == 0, outcome.Output + outcome.Error);
    }

    [GeneratedRegex(@"apportion_\w+")]
    private static partial Regex MetricName();
}
