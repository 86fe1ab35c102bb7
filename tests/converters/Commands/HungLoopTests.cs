using Apportion.Contracts.Messages;
using Apportion.Node;
using Microsoft.Extensions.Logging;

namespace Apportion.Converters.Tests.Commands;

public class HungLoopTests
{
    [Fact]
    public async Task A_node_whose_loop_hangs_stops_refreshing_its_reference_and_says_so()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync();
        await using var cable = await PtyPair.StartAsync(folder["tty"]);
        var gen = Generator with { Converter = new() { Driver = DriverKind.Line, Port = cable.Near } };
        await using var rig = await RunningRig.StartAsync(gen.Converter with { Port = cable.Far }, [gen]);
        var fleet = new Fleet { Name = "lab", Nodes = [new() { Id = "n1", Resources = [gen] }] };
        using var log = new BlockingLog();
        using var node = new NodeService(fleet, fleet.Nodes[0], broker.Address, new(log, TimeProvider.System));
        var topic = new Topics(fleet.Name).ResourceSet("n1", "gen");
        await node.StartAsync(Cancel);
        try
        {
            await Wait.UntilAsync(async () =>
            {
                await broker.PublishAsync(topic, """{"min_w": 1000}""");
                return Near(1000, rig.Plant.Read("gen").MeasuredWatts);
            });

            await broker.PublishAsync(topic, "nonsense");

            await rig.UntilAsync("gen", 0, within: Seconds(20));
            Assert.Contains("control loop has not run", node.CheckHealth()[0]);
            log.Unblocked.Set();
            await rig.UntilAsync("gen", 1000);
        }
        finally
        {
            log.Unblocked.Set();
            await node.StopAsync(Cancel);
        }
    }

    /// <summary>Holds up the control loop when that logs a dropped message, as a full pipe would.</summary>
    private sealed class BlockingLog : ILoggerFactory, ILogger
    {
        public ManualResetEventSlim Unblocked { get; } = new();

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            if (formatter(state, exception).Contains("Dropped a message"))
            {
                Unblocked.Wait();
            }
        }

        public bool IsEnabled(LogLevel logLevel) => true;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public ILogger CreateLogger(string categoryName) => this;

        public void AddProvider(ILoggerProvider provider) => throw new NotSupportedException();

        public void Dispose() => Unblocked.Dispose();
    }
}
