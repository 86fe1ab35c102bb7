using System.Text;

namespace Apportion.Deployment.Tests.Monitoring;

public sealed class PrometheusTests
{
    private static readonly string? Promtool = Environment.GetEnvironmentVariable("PATH")?.Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "promtool"))
        .FirstOrDefault(File.Exists);

    /// <summary>The demo runs every service in one process, so its page has the metrics of them all.</summary>
    [Fact]
    public async Task Promtool_accepts_the_metrics_of_every_service()
    {
        Assert.SkipWhen(Promtool is null, "promtool is missing.");
        string[] services = ["apportion_node_cycles", "apportion_fleet_demand", "apportion_historian_", "apportion_profile_"];
        await using var demo = await RunningDemo.StartAsync([]);
        var page = "";
        await Wait.UntilAsync(async () => services.All((page = await demo.Http.GetStringAsync("metrics")).Contains), explain: () => page);

        await using var check = new ChildProcess(Promtool, ["check", "metrics"]);
        await check.Input.WriteAsync(Encoding.UTF8.GetBytes(page), TestContext.Current.CancellationToken);
        await check.Input.DisposeAsync();

        Assert.Equal((0, ""), (await check.ExitAsync(), check.Error));
        Assert.Contains("# TYPE dotnet_thread_pool_threads gauge", page);
        Assert.Contains("# TYPE dotnet_thread_pool_queue_length gauge", page);
    }
}
