using System.Diagnostics.CodeAnalysis;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>What a user asks for on <c>demand/set</c>. The aggregator judges it against the clock and the demands before it.</summary>
/// <param name="Watts">Null is <c>off</c>.</param>
/// <param name="Duration">Never given together with <paramref name="Until"/>.</param>
public sealed record DemandRequest(
    double? Watts,
    string? Id = null,
    DateTimeOffset? Start = null,
    TimeSpan? Duration = null,
    DateTimeOffset? Until = null)
{
    public const int MaxIdLength = 128;

    private const string Off = "off";

    // A key with one of these words says how much or when, so ignoring it would serve a demand that nobody asked for.
    private static readonly string[] SignificantWords =
    [
        "unit", "units", "w", "kw", "mw", "kilowatts", "power", "scale", "off", "cancel", "node", "nodes",
        "duration", "for", "ttl", "timeout", "length", "period", "s", "sec", "secs", "seconds", "mins", "minutes", "hours", "days",
        "start", "begin", "begins", "from", "at", "after", "when", "delay", "end", "ends", "stop", "to", "till", "until",
        "expires", "expire", "expiry", "expiration", "deadline", "starttime", "endtime", "stoptime", "finish", "lifetime",
        "ms", "min", "minute", "h", "hour", "hrs",
    ];

    public static TimeSpan MaxDuration { get; } = TimeSpan.FromDays(366);

    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out DemandRequest? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, text => new(ReadWatts(text)), Read, out value, out reason);

    /// <summary>The id in a payload that may be wrong otherwise, so that its refusal can name it.</summary>
    public static string? IdOf(ReadOnlySpan<byte> payload) =>
        UserPayload.TryRead<DemandRequest>(payload, _ => new(Watts: null), json => new(null, ReadId(json)), out var request, out _)
            ? request.Id
            : null;

    public byte[] Encode() => UserPayload.Write(
        ("watts", (object?)Watts ?? Off), ("id", Id), ("start", Start), ("duration_s", Duration?.TotalSeconds), ("until", Until));

    private static DemandRequest Read(UserObject json)
    {
        var watts = json.Text("watts");
        var (id, start, until) = (ReadId(json), json.Time("start"), json.Time("until"));
        var seconds = json.Number("duration_s", 0.001, MaxDuration.TotalSeconds);
        json.RefuseMisleadingKeys(SignificantWords);
        if (seconds is not null && until is not null)
        {
            throw new BadInputException("Both 'duration_s' and 'until' say when the demand ends. Give one of them.");
        }

        if (until <= start)
        {
            throw UserObject.InvalidValue("until", "it is not after 'start'.");
        }

        return new(
            ReadWatts(watts ?? throw new BadInputException(
                "'watts' is missing or null. Write {\"watts\": 7000}, or off to end the demand.")),
            id,
            start,
            seconds is null ? null : TimeSpan.FromMilliseconds(Math.Round(seconds.Value * 1000)),
            until);
    }

    private static double? ReadWatts(string text)
    {
        if (text.Equals(Off, StringComparison.OrdinalIgnoreCase))
        {
            return null;
        }

        return Quantity.TryParseWatts(text, out var watts, out var reason) ? watts : throw new BadInputException(reason);
    }

    private static string? ReadId(UserObject json) => json.Text("id") switch
    {
        { } id when id.Length is 0 or > MaxIdLength || id.Any(char.IsControl) =>
            throw UserObject.InvalidValue("id", $"give 1 to {MaxIdLength} printable characters."),
        var id => id,
    };
}
