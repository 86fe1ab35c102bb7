using System.Globalization;
using Apportion.Contracts;
using Apportion.Contracts.Text;

namespace Apportion.Historian.Queries;

/// <summary>Reads the times, lengths of time and time zones that users type.</summary>
internal static class TimeText
{
    /// <summary>The start of the year 3000, which leaves room to add any step.</summary>
    private const long LatestMs = 32_503_680_000_000;

    private static readonly string[] LocalFormats = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mm", "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF"];
    private static readonly string[] OffsetFormats = [.. LocalFormats.Skip(1).SelectMany(local => new[] { local + "zzz", local + "zz" })];

    public static TimeZoneInfo Zone(string? text) => string.IsNullOrEmpty(text)
        ? TimeZoneInfo.Utc
        : TimeZones.Named(text) ?? throw new BadInputException(
            $"tz {Spelling.Quote(text)} is not a time zone known here. Give an IANA name such as Europe/Berlin.");

    public static long LengthMs(string name, string text) => TryLengthMs(text) is > 0 and var milliseconds
        ? milliseconds
        : throw new BadInputException($"{name} {Spelling.Quote(text)} is not a length of time. Write it as 500ms, 10s, 15m, 1h or 7d.");

    /// <summary>Whether the time moves with the present.</summary>
    public static bool IsRelative(string text) => text.StartsWith('-') || text.StartsWith("now", StringComparison.Ordinal);

    public static long InstantMs(string name, string text, long nowMs, TimeZoneInfo zone)
    {
        var timeMs = text switch
        {
            "now" => nowMs,
            "today" => FirstInstantMs(Local(nowMs, zone).Date, zone),
            "yesterday" => FirstInstantMs(Local(nowMs, zone).Date.AddDays(-1), zone),
            ['-', .. var age] => nowMs - TryLengthMs(age),
            ['n', 'o', 'w', '-', .. var age] => nowMs - TryLengthMs(age),

            // Ten digits would be Unix seconds, and must not pass for a day in January 1970.
            _ when long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var unixMs) =>
                unixMs is 0 or >= 100_000_000_000 ? unixMs : null,
            _ => TryIsoMs(name, text, zone),
        };

        return timeMs is { } known
            ? Math.Clamp(known, 0, LatestMs)
            : throw new BadInputException(
                $"{name} {Spelling.Quote(text)} is not a time. Write now, -1h, today, 2026-03-29, 2026-03-29T12:00Z or Unix milliseconds.");
    }

    public static DateTimeOffset Local(long timeMs, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(DateTimeOffset.FromUnixTimeMilliseconds(timeMs), zone);

    /// <summary>The first instant at which the zone's clocks show this time or a later one.</summary>
    public static long FirstInstantMs(DateTime local, TimeZoneInfo zone)
    {
        while (LocalTimes.Offsets(zone, local) is [])
        {
            local = local.AddMinutes(1);
        }

        var offset = LocalTimes.FirstOffset(zone, local);
        return (local.Ticks - offset.Ticks - DateTime.UnixEpoch.Ticks) / TimeSpan.TicksPerMillisecond;
    }

    private static long? TryLengthMs(string text) =>
        Durations.Seconds(text) is { } seconds ? (long)Math.Min(LatestMs, Math.Round(1000 * seconds)) : null;

    private static long? TryIsoMs(string name, string text, TimeZoneInfo zone)
    {
        // A space either separates date and time, or is the + of an offset that was not escaped in the URL.
        var iso = (text.Length > 10 && text[10] == ' ' ? $"{text[..10]}T{text[11..]}" : text).Replace(' ', '+');
        iso = iso.EndsWith('Z') ? iso[..^1] + "+00:00" : iso;
        if (DateTimeOffset.TryParseExact(iso, OffsetFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var time))
        {
            return time.ToUnixTimeMilliseconds();
        }

        if (!DateTime.TryParseExact(iso, LocalFormats, CultureInfo.InvariantCulture, DateTimeStyles.None, out var local))
        {
            return null;
        }

        return iso.Contains('T') && LocalTimes.Offsets(zone, local) is not [_]
            ? throw new BadInputException($"{name} {iso} is skipped or comes twice in {zone.Id}, as the clocks change. Add its offset.")
            : FirstInstantMs(local, zone);
    }
}
