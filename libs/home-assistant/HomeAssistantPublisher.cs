using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using Apportion.Hosting;
using Microsoft.Extensions.Logging;

namespace Apportion.HomeAssistant;

/// <summary>What <see cref="HomeAssistantPublisher"/> needs of the aggregator that runs it. Any thread may call these.</summary>
public sealed record FleetSource(Func<Task<FleetReport>> ReportAsync, Func<IEnumerable<string>> Problems);

/// <summary>
/// Gives a <see cref="HomeAssistantController"/> its broker, its disk and its clock. It has a loop and a connection of its own, so power
/// never waits for it, and it is connected only while its aggregator leads. It starts when it is made.
/// </summary>
public sealed partial class HomeAssistantPublisher : IAsyncDisposable
{
    /// <summary>Two retained messages for each device, and room for other programs' discovery payloads.</summary>
    private const int MaxWaiting = 8 * HomeAssistantSpec.MaxNodes;

    private static readonly TimeSpan ReportInterval = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan SaveInterval = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan GoodbyeTimeout = TimeSpan.FromSeconds(0.3);

    private readonly FleetSource source;
    private readonly TimeProvider time;
    private readonly ILogger log;
    private readonly ControlLoop loop;
    private readonly HomeAssistantController controller;
    private readonly CounterFile file;
    private readonly ConnectionSettings settings;
    private readonly CancellationTokenSource stopping = new();
    private readonly Task running;
    private volatile BrokerConnection? connection;
    private volatile string? failure;
    private TimeSpan reportAt;
    private TimeSpan saveAt = SaveInterval;

    public HomeAssistantPublisher(
        Fleet fleet, HomeAssistantSpec spec, BrokerSpec broker, string dataDirectory, FleetSource source, ServiceContext context)
    {
        (this.source, time, log) = (source, context.Time, context.Logs.CreateLogger("home-assistant"));
        loop = new(time, MaxWaiting);
        controller = new(fleet, spec, source.Problems);
        file = new(dataDirectory, fleet.Name);

        // One client id serves every aggregator of the fleet, so a new leader's connection ends that of a frozen one.
        settings = new(broker, ClientIds.Of(fleet.Name, "home-assistant"))
        {
            LogsOutages = false,
            Subscriptions = controller.Filters,
            Will = _ => controller.Offline,
            Connected = _ => loop.Post(() => controller.Connected(loop.Uptime)),
            Lost = () => loop.Post(controller.Disconnected),
            Received = message => loop.TryPost(() => controller.Receive(message)),
        };
        running = Task.Run(RunAsync);
    }

    /// <summary>What keeps Home Assistant from seeing the fleet, or null.</summary>
    public string? Problem => failure ?? connection?.Problem ?? controller.Problem ?? file.Problem;

    public async ValueTask DisposeAsync()
    {
        await stopping.CancelAsync();
        await running;
        stopping.Dispose();
    }

    private async Task RunAsync()
    {
        try
        {
            controller.RestoreCounters(file.Load());
            await loop.RunAsync(AdvanceAsync, stopping.Token);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // It was stopped while it waited for a report.
        }
        catch (Exception error)
        {
            failure = $"Nothing more is sent to Home Assistant, after an error: {error.Message}";
            LogFailure(log, error);
        }

        await DisconnectAsync();
    }

    private async ValueTask<TimeSpan> AdvanceAsync()
    {
        if (loop.Uptime >= reportAt)
        {
            reportAt = loop.Uptime + ReportInterval;
            if (await TryReportAsync() is { Role: AggregatorRole.Leader } report)
            {
                connection ??= new(settings, log, time);
                controller.Advance(report, loop.Uptime);
            }
            else
            {
                await DisconnectAsync();
            }
        }

        if (connection is { } open)
        {
            controller.Output.ForEach(open.Publish);
            if (loop.Uptime >= saveAt)
            {
                Save();
            }
        }

        controller.Output.Clear();
        return reportAt;
    }

    /// <summary>An aggregator that hangs or is overloaded is as good as gone, and its entities must not keep their values.</summary>
    private async Task<FleetReport?> TryReportAsync()
    {
        try
        {
            return await source.ReportAsync().WaitAsync(stopping.Token);
        }
        catch (Exception error) when (error is TimeoutException or OperationFailedException)
        {
            return null;
        }
    }

    private async Task DisconnectAsync()
    {
        if (connection is { } open)
        {
            connection = null;
            open.Publish(controller.Offline);
            await open.StopAsync(GoodbyeTimeout);
            loop.Post(controller.Disconnected);
            Save();
        }
    }

    private void Save()
    {
        saveAt = loop.Uptime + SaveInterval;
        file.Save(controller.SaveCounters());
    }

    [LoggerMessage(LogLevel.Error, "Nothing more is sent to Home Assistant until the aggregator is restarted.")]
    private static partial void LogFailure(ILogger log, Exception error);
}
