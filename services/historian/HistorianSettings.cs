using Apportion.Contracts.Fleets;
using Apportion.Historian.Retention;

namespace Apportion.Historian;

/// <param name="Database">A <c>postgresql://</c> URL, or the path of an SQLite file.</param>
public sealed record HistorianSettings(string Database)
{
    public const string FileSuffix = ".history.db";

    public RetentionPolicy Retention { get; init; } = new();

    /// <summary>This machine's clock is known to be right, so whatever history lies after the present moves to before it.</summary>
    public bool TrustClock { get; init; }

    /// <summary>Where to forward <c>/api/fleet</c> and <c>/api/demand</c>. Leave null when the aggregator runs in the same host.</summary>
    public Uri? Aggregator { get; init; }

    /// <summary>An SQLite file named for the fleet.</summary>
    public static HistorianSettings In(string dataDirectory, Fleet fleet) => new(Path.Combine(dataDirectory, fleet.Name + FileSuffix));

    /// <summary>Leaves out the URL, which may hold a password.</summary>
    public override string ToString() => nameof(HistorianSettings);
}
