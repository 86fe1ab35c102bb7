using System.CommandLine;
using Apportion.Contracts.Messages;
using Spectre.Console;
using Spectre.Console.Rendering;

namespace Apportion.Cli.Demo;

/// <summary>Shows the fleet while the demo runs: redrawn in place on a terminal, and a table now and then in a pipe.</summary>
internal sealed class DemoDisplay(InvocationConfiguration streams, bool silent) : IDisposable
{
    private const int RoundsPerPlainTable = 20;
    private const int WelcomeLines = 18;
    private const int PlainWidth = 120;
    private static readonly TimeSpan Round = TimeSpan.FromMilliseconds(250);

    private readonly IAnsiConsole console = AnsiConsole.Create(new() { Out = new AnsiConsoleOutput(streams.Output) });
    private readonly LastLine lastWarning = new();

    /// <summary>Where logs go. On a terminal they would tear the table, so the latest is shown beneath it.</summary>
    public TextWriter Log => IsLive && !Console.IsErrorRedirected ? lastWarning : streams.Error;

    private bool IsLive => !silent && console.Profile is { Out.IsTerminal: true, Capabilities.Ansi: true };

    /// <summary>Returns the last report from before anything began to stop; null if there was no time for one.</summary>
    public async Task<FleetReport?> ShowAsync(Func<Task<FleetReport>> report, TimeSpan duration, CancellationToken stopping)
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
                Log.WriteLine("The aggregator is too busy to report: this machine may be too small for the fleet.");
                return null;
            }
        }
    }

    public void Dispose() => lastWarning.Dispose();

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
        return lastWarning.Text is { } warning ? new(table, new Text(warning, Color.Yellow)) : new(table);
    }

    private sealed class LastLine : StringWriter
    {
        public string? Text { get; private set; }

        public override void WriteLine(string? value) => Text = value;
    }
}
