using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters;

/// <summary>The newest setpoints of one converter, handed from the node to the driver. There is no queue.</summary>
internal sealed class SetpointSlot(IReadOnlyList<ResourceSpec> resources, TimeProvider time)
{
    private readonly Lock gate = new();
    private readonly Dictionary<string, int> indexes = resources.Index().ToDictionary(pair => pair.Item.Name, pair => pair.Index);
    private readonly Setpoint?[] newest = new Setpoint?[resources.Count];
    private TaskCompletionSource? waiter;
    private bool changed;
    private volatile bool hasExpired;

    /// <summary>While this is set, the driver is given the fleet file's fallbacks in place of the node's setpoints.</summary>
    public bool HasExpired { get => hasExpired; set => hasExpired = value; }

    public void Put(IReadOnlyList<Setpoint> setpoints)
    {
        TaskCompletionSource? wake = null;
        lock (gate)
        {
            foreach (var setpoint in setpoints)
            {
                if (indexes.TryGetValue(setpoint.Resource, out var index) && double.IsFinite(setpoint.Watts) && newest[index] != setpoint)
                {
                    newest[index] = setpoint;
                    changed = true;
                    wake = waiter;
                }
            }
        }

        // The driver resumes on this thread and runs up to its first wait, so a frame is sent without a change of threads.
        wake?.TrySetResult();
    }

    /// <summary>In the order of the resources; null for one that has not been commanded yet.</summary>
    public Setpoint?[] Take()
    {
        lock (gate)
        {
            changed = false;
            return HasExpired ? [.. resources.Select(FallbackOf)] : [.. newest];
        }
    }

    /// <summary>Returns when there is something new to take, after <paramref name="atMost"/>, or on cancellation. Never throws.</summary>
    public async Task WaitAsync(TimeSpan atMost, CancellationToken cancel)
    {
        var wake = new TaskCompletionSource();
        lock (gate)
        {
            if (changed || atMost <= TimeSpan.Zero)
            {
                return;
            }

            waiter = wake;
        }

        // Timers round down to the millisecond, and waking early would only mean waiting again.
        using var timer = time.CreateTimer(Wake, wake, atMost + TimeSpan.FromMilliseconds(1), Timeout.InfiniteTimeSpan);
        using var registration = cancel.Register(Wake, wake);
        await wake.Task;
    }

    private static Setpoint? FallbackOf(ResourceSpec resource) => new(resource.Name, resource.FixedFallbackWatts ?? resource.MaxWatts);

    private static void Wake(object? waiter) => ((TaskCompletionSource)waiter!).TrySetResult();
}
