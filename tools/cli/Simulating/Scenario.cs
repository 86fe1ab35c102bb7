using Apportion.Cli.Fleets;
using Apportion.Contracts.Fleets;
using Apportion.Profiles.Playing;

namespace Apportion.Cli.Simulating;

/// <summary>What to simulate.</summary>
internal sealed record Scenario(Fleet Fleet, int Seed)
{
    /// <summary>The demand, unless there is a signal. Null leaves the fleet file's standing demand.</summary>
    public double? DemandWatts { get; init; } = 0;

    public Playback? Signal { get; init; }

    public RecordedFrequency? Frequency { get; init; }

    public IReadOnlyList<ResourcePlayback> Profiles { get; init; } = [];

    public SiteLoad Load { get; init; } = new();

    /// <summary>How long every converter waits before it follows a reference.</summary>
    public TimeSpan ConverterDelay { get; init; }

    /// <summary>The time constant with which it then follows.</summary>
    public TimeSpan ConverterLag { get; init; }

    /// <summary>How many seconds of the profiles, the signal and the frequency play in a simulated one.</summary>
    public double Speed { get; init; } = 1;

    /// <summary>Null runs until a minute after the fleet has first agreed, and after the last fault has begun or ended.</summary>
    public TimeSpan? Duration { get; init; }

    /// <summary>The user's files that describe it.</summary>
    public IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>What the user should know of how those files were read.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>Those of the fleet's faults that the seed drew, as entries of a fleet file.</summary>
    public IReadOnlyList<string> DrawnFaults { get; init; } = [];

    /// <summary>When the last fault begins or ends.</summary>
    public TimeSpan LastFaultChange => Fleet.FaultPeriods.SelectMany(period => period.Edges).DefaultIfEmpty().Max();

    public double? DemandAt(TimeSpan time) => Signal is null ? DemandWatts : Signal.WattsAt(time * Speed);
}
