using System.CommandLine;
using Apportion.Contracts.Messages;
using Microsoft.Extensions.Logging;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Apportion.Cli.Demo;

/// <summary>Shows the fleet while the demo runs: redrawn in place on a terminal, and a table now and then in a pipe.</summary>
internal sealed partial class DemoDisplay(InvocationConfiguration streams, bool silent) : IDisposable
{
    private const int RoundsPerPlainTable = 20;
    private const int WelcomeLines = 18;
    private const int PlainWidth = 120;
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(250);

    private readonly IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(streams.Output) });
    private readonly LatestEntryLogger latestEntry = new();

    /// <summary>Takes the log where its lines would tear the table, and shows the latest beneath it. Null elsewhere.</summary>
    public ILoggerProvider? LogReplacement => IsLive && !Console.IsErrorRedirected ? latestEntry : null;

    private bool IsLive => !silent && console.Profile is { Out.IsTerminal: true, Capabilities.Ansi: true };

    /// <summary>Returns the last report from before anything began to stop; null if there was no time for one.</summary>
    public async Task<FleetReport?> ShowAsync(
        Func<Task<FleetReport>> report, TimeSpan duration, ILogger log, CancellationToken stopping)
    {
        if (IsLive)
        {
            return await console.Live(Text.Empty).StartAsync(live => WatchAsync((_, latest) => live.UpdateTarget(Render(latest))));
        }

        console.Profile.Width = PlainWidth;
        var last = await WatchAsync((round, latest) => Print(round % RoundsPerPlainTable == RoundsPerPlainTable / 2 ? latest : null));
        Print(last);
        return last;

        async Task<FleetReport?> WatchAsync(Action<int, FleetReport> show)
        {
            FleetReport? latest = null;
            var started = TimeProvider.System.GetTimestamp();
            try
            {
                for (var round = 0; TimeProvider.System.GetElapsedTime(started) < duration; round++)
                {
                    await Task.Delay(Round, TimeProvider.System, stopping);
                    var next = await ReportUnlessBusyAsync();
                    stopping.ThrowIfCancellationRequested();
                    if (next is not null)
                    {
                        show(round, latest = next);
                    }
                }
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                // Ctrl-C is the usual way out.
            }

            return latest;
        }

        async Task<FleetReport?> ReportUnlessBusyAsync()
        {
            try
            {
                return await report().WaitAsync(stopping);
            }
            catch (Exception busy) when (busy is TimeoutException or Contracts.OperationFailedException)
            {
                LogTooBusy(log);
                return null;
            }
        }
    }

    public void Dispose() => latestEntry.Dispose();

    private void Print(FleetReport? report)
    {
        if (report is not null && !silent)
        {
            console.Write(Render(report));
        }
    }

    private Rows Render(FleetReport report)
    {
        IRenderable table = FleetTable.Of(report, IsLive ? Math.Max(6, console.Profile.Height - WelcomeLines) : 24);
        return latestEntry.Text is { } warning ? new(table, new Text(warning, Color.Yellow)) : new(table);
    }

    [LoggerMessage(LogLevel.Warning, "The aggregator is too busy to report: this machine may be too small for the fleet.")]
    private static partial void LogTooBusy(ILogger log);
}
