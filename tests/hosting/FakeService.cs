namespace Apportion.Hosting.Tests;

/// <summary>A service that does as a test says.</summary>
internal sealed class FakeService(Heartbeat? heartbeat = null) : Service
{
    public override string Name => "switch";

    public IReadOnlyList<string> Reported { get; set; } = [];

    public override IReadOnlyList<string> Problems => Reported;

    public override Heartbeat? Heartbeat => heartbeat;

    public Exception? Failure { get; init; }

    public bool Started => ExecuteTask is not null;

    protected override Task ExecuteAsync(CancellationToken stoppingToken) =>
        Failure is null ? Task.Delay(Timeout.InfiniteTimeSpan, TimeProvider.System, stoppingToken) : Task.FromException(Failure);
}
