namespace Apportion.Contracts.Messages;

/// <summary>The keys that a demand and a request for limits share: <c>id</c>, and <c>duration_s</c> or <c>until</c>.</summary>
internal static class CommandKeys
{
    public const string Off = "off";

    /// <summary>A key with one of these words says how much or when, so ignoring it would do what nobody asked for.</summary>
    public static readonly string[] SignificantWords =
    [
        "unit", "units", "w", "kw", "mw", "kilowatts", "power", "scale", "off", "cancel", "node", "nodes",
        "duration", "for", "ttl", "timeout", "length", "period", "s", "sec", "secs", "seconds", "mins", "minutes", "hours", "days",
        "start", "begin", "begins", "from", "at", "after", "when", "delay", "end", "ends", "stop", "to", "till", "until",
        "expires", "expire", "expiry", "expiration", "deadline", "starttime", "endtime", "stoptime", "finish", "lifetime",
        "ms", "min", "minute", "h", "hour", "hrs",
    ];

    public static bool IsWord(string text, string word) => text.Equals(word, StringComparison.OrdinalIgnoreCase);

    public static string? ReadId(UserObject json) => json.Text("id") switch
    {
        { } id when id.Length is 0 or > DemandRequest.MaxIdLength || id.Any(char.IsControl) =>
            throw UserObject.InvalidValue("id", $"give 1 to {DemandRequest.MaxIdLength} printable characters."),
        var id => id,
    };

    public static TimeSpan? ReadDuration(UserObject json) =>
        json.Seconds("duration_s", 0.001, DemandRequest.MaxDuration.TotalSeconds) is { } seconds
            ? TimeSpan.FromMilliseconds(Math.Round(seconds * 1000))
            : null;
}
