using Microsoft.Extensions.Hosting;

namespace Apportion.Hosting;

/// <summary>A hosted service that reports its health. An exception that leaves it stops the whole host.</summary>
public abstract class Service : BackgroundService
{
    /// <summary>Its name in <c>/healthz</c>, such as <c>aggregator</c> or <c>node/lis1</c>.</summary>
    public abstract string Name { get; }

    /// <summary>What keeps the service from delivering now, a sentence each; none when it is healthy. Read from any thread.</summary>
    public virtual IReadOnlyList<string> Problems => [];

    /// <summary>The heartbeat of its control loop, or null for a service without one.</summary>
    public virtual Heartbeat? Heartbeat => null;

    /// <summary>What <c>/healthz</c> shows. A loop that hangs no longer updates <see cref="Problems"/>, so that is said first.</summary>
    public IReadOnlyList<string> CheckHealth() => Heartbeat?.Problem is { } stalled ? [stalled, .. Problems] : Problems;
}
