// Programs pass this to NodeController and AggregatorController, so it shares the root of their namespaces.
namespace Apportion.Control;

/// <summary>
/// One moment on both of a service's clocks. Time-outs and leases use <paramref name="Uptime"/>, which is monotonic.
/// <paramref name="Wall"/> is the time of day, which may be wrong and may step.
/// </summary>
public readonly record struct Instant(TimeSpan Uptime, DateTimeOffset Wall)
{
    public DateTimeOffset WallAt(TimeSpan uptime) => Wall + (uptime - Uptime);

    public TimeSpan UptimeAt(DateTimeOffset wall) => Uptime + (wall - Wall);
}
