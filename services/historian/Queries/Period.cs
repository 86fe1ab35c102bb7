using Apportion.Contracts;
using Apportion.Contracts.Messages;
using Apportion.Historian.Storage;

namespace Apportion.Historian.Queries;

/// <summary>The time that a query asks about, and the zone in which it reads and writes times.</summary>
/// <param name="IsRelative">The start moves with the present, so buckets are aligned to round times and not to the start.</param>
internal sealed record Period(long FromMs, long ToMs, TimeZoneInfo Zone, bool IsRelative)
{
    public Interval Interval => new(FromMs, ToMs);

    public static Period Parse(string? from, string? to, string? tz, long nowMs)
    {
        var zone = TimeText.Zone(tz);
        var toMs = TimeText.InstantMs("to", to ?? "now", nowMs, zone);
        var fromMs = from is null ? Math.Max(0, toMs - TimeGrid.HourMs) : TimeText.InstantMs("from", from, nowMs, zone);
        return fromMs < toMs
            ? new(fromMs, toMs, zone, TimeText.IsRelative(from ?? to ?? "now"))
            : throw new BadInputException($"from ({Utc(fromMs)}) must be earlier than to ({Utc(toMs)}).");
    }

    public static string Utc(long timeMs) => UtcTimeConverter.Format(DateTimeOffset.FromUnixTimeMilliseconds(timeMs));

    public DateTimeOffset At(long timeMs) => TimeText.Local(timeMs, Zone);
}
