using System.CommandLine;
using System.Threading.Channels;
using Apportion.Contracts;
using Apportion.Testing;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Microsoft.Extensions.Time.Testing;

namespace Apportion.Hosting.Tests;

public sealed class ServiceHostTests
{
    private static readonly ServiceContext Context = new(NullLoggerFactory.Instance, TimeProvider.System);

    private static CancellationToken Cancel => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_service_that_fails_stops_the_others()
    {
        using FakeService sound = new(), failing = new() { Failure = new IOException("Disk gone.") };
        await using var host = await ServiceHost.StartAsync(Context, null, [sound, failing]);

        Assert.Equal("Disk gone.", (await Assert.ThrowsAsync<IOException>(() => host.Completion)).Message);
        Assert.True(sound.ExecuteTask!.IsCanceled);
        Assert.Null(host.Url);
    }

    [Fact]
    public void A_loop_that_stalls_is_unhealthy_until_it_runs_again()
    {
        var time = new FakeTimeProvider();
        using var service = new FakeService(new(time));
        time.Advance(TimeSpan.FromSeconds(5));
        Assert.Empty(service.CheckHealth());

        time.Advance(TimeSpan.FromSeconds(2));
        Assert.Equal(["The control loop has not run for 7 s."], service.CheckHealth());

        service.Heartbeat!.Beat();
        Assert.Empty(service.CheckHealth());
    }

    [Fact]
    public async Task A_loop_with_nothing_to_do_still_beats()
    {
        var loop = new ControlLoop(TimeProvider.System, capacity: 1);
        using var stop = new CancellationTokenSource();
        var running = loop.RunAsync(() => new(TimeSpan.MaxValue), stop.Token);
        var first = loop.Heartbeat.Last;

        await Wait.UntilAsync(() => loop.Heartbeat.Last > first);

        await stop.CancelAsync();
        await running;
    }

    [Fact]
    public async Task Systemd_hears_ready_after_the_first_beat_and_is_fed_only_while_the_loop_beats()
    {
        var time = new FakeTimeProvider();
        var systemd = new FakeSystemd(time);
        using var service = new FakeService(new(time));
        using var watchdog = new SystemdWatchdog(systemd, [service], new(NullLoggerFactory.Instance, time));
        var starting = watchdog.StartAsync(Cancel);
        Assert.False(starting.IsCompleted);
        service.Heartbeat!.Beat();
        await starting;
        await systemd.Fed.Reader.ReadAsync(Cancel);

        // Real time passes between the ticks, so that a watchdog that fed regardless would get to do it.
        var ticks = 0;
        await Wait.UntilAsync(() =>
        {
            time.Advance(Heartbeat.Interval);
            return ++ticks == 10;
        });
        Assert.Equal(0, systemd.Fed.Reader.Count);

        service.Heartbeat.Beat();
        var recovered = time.GetUtcNow();
        time.Advance(Heartbeat.Interval);
        Assert.True(await systemd.Fed.Reader.ReadAsync(Cancel) >= recovered);
    }

    [Fact]
    public async Task An_unexpected_error_is_logged_with_its_type_and_stack()
    {
        var log = new TextLog();

        var code = await RunAsync(log, "text", () => throw new InvalidOperationException("Oops"));

        Assert.Equal(ExitCodes.Failed, code);
        Assert.Matches(
            @"Z error host: The service stops because of an unexpected error.\n +System.InvalidOperationException: Oops\n +at .*"
                + nameof(An_unexpected_error_is_logged_with_its_type_and_stack),
            log.Text);
    }

    [Fact]
    public async Task An_expected_error_joins_the_log_only_when_that_is_json()
    {
        var log = new TextLog();
        await Assert.ThrowsAsync<BadInputException>(() => RunAsync(log, "text", () => throw new BadInputException("No such node.")));
        Assert.Equal("", log.Text);

        Assert.Equal(ExitCodes.BadInput, await RunAsync(log, "json", () => throw new BadInputException("No such node.")));
        Assert.EndsWith("host: No such node.\n", log.Text);
    }

    [Fact]
    public void Text_from_outside_cannot_forge_a_log_entry()
    {
        var log = new TextLog();

        log.Log(LogLevel.Warning, default, "a\r\nb\u001b[2J", new IOException("c\nd\u001b"), (text, _) => text);

        Assert.Matches(@"^\d{4}-\S+Z warning host: a  b \[2J\n    System.IO.IOException: c\n    d \n$", log.Text);
    }

    private static async Task<int> RunAsync(TextLog log, string format, Func<Task> run)
    {
        var parsed = new Command("service") { ConsoleLogging.Level, ConsoleLogging.Format }.Parse(["--log-format", format]);
        using var logs = ConsoleLogging.Create(parsed, LogLevel.Information, log);
        return await ConsoleLogging.LogFailureAsync(parsed, logs, run);
    }

    private sealed class FakeSystemd(TimeProvider time) : ISystemdNotifier
    {
        public Channel<DateTimeOffset> Fed { get; } = Channel.CreateUnbounded<DateTimeOffset>();

        public bool IsEnabled => true;

        public void Notify(ServiceState state) => Fed.Writer.TryWrite(time.GetUtcNow());
    }

    private sealed class TextLog : ILoggerProvider, ILogger
    {
        public string Text { get; private set; } = "";

        public ILogger CreateLogger(string categoryName) => this;

        public IDisposable? BeginScope<TState>(TState state)
            where TState : notnull => null;

        public bool IsEnabled(LogLevel logLevel) => true;

        public void Log<TState>(
            LogLevel logLevel, EventId eventId, TState state, Exception? exception, Func<TState, Exception?, string> formatter)
        {
            using var entry = new StringWriter();
            new TextLogFormatter(TimeProvider.System)
                .Write<TState>(new(logLevel, "host", eventId, state, exception, formatter), null, entry);
            Text += entry;
        }

        public void Dispose()
        {
            // The text outlives the factory.
        }
    }
}
