using System.Diagnostics.CodeAnalysis;
using Apportion.Consensus.Demands;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>What a user asks for on <c>demand/set</c>. The aggregator judges it against the clock and the demands before it.</summary>
/// <param name="Watts">Null is <c>off</c>, unless <see cref="IsResume"/>.</param>
/// <param name="Duration">Never given together with <paramref name="Until"/>.</param>
public sealed record DemandRequest(
    double? Watts,
    string? Id = null,
    DateTimeOffset? Start = null,
    TimeSpan? Duration = null,
    DateTimeOffset? Until = null)
{
    public const int MaxIdLength = 128;

    private const string Resume = "resume";

    public static TimeSpan MaxDuration { get; } = TimeSpan.FromDays(366);

    /// <summary>The word <c>resume</c>, which ends the operator's demands and no others.</summary>
    public bool IsResume { get; init; }

    /// <summary>Never given without <see cref="Watts"/>.</summary>
    public FrequencyCurve? FrequencyCurve { get; init; }

    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out DemandRequest? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, ReadValue, Read, out value, out reason);

    /// <summary>The id in a payload that may be wrong otherwise, so that its refusal can name it.</summary>
    public static string? IdOf(ReadOnlySpan<byte> payload) =>
        UserPayload.TryRead<DemandRequest>(
            payload, _ => new(Watts: null), json => new(null, CommandKeys.ReadId(json)), out var request, out _)
            ? request.Id
            : null;

    public byte[] Encode() => UserPayload.Write(
        ("watts", (object?)Watts ?? (IsResume ? Resume : CommandKeys.Off)),
        ("id", Id),
        ("start", Start),
        ("duration_s", Duration?.TotalSeconds),
        ("until", Until),
        ("frequency_curve", FrequencyCurve));

    private static DemandRequest Read(UserObject json)
    {
        var watts = json.Text("watts");
        var (id, start, until) = (CommandKeys.ReadId(json), json.Time("start"), json.Time("until"));
        var duration = CommandKeys.ReadDuration(json);
        var curve = json.FrequencyCurve("frequency_curve");
        json.RefuseMisleadingKeys(CommandKeys.SignificantWords);
        if (duration is not null && until is not null)
        {
            throw new BadInputException("Both 'duration_s' and 'until' say when the demand ends. Give one of them.");
        }

        if (until <= start)
        {
            throw UserObject.InvalidValue("until", "it is not after 'start'.");
        }

        var request = ReadValue(
            watts ?? throw new BadInputException("'watts' is missing or null. Write {\"watts\": 7000}, or off to end the demand."));
        if (request.IsResume && (start is not null || duration is not null || until is not null))
        {
            throw new BadInputException("resume acts at once and has no end, so it takes no 'start', 'duration_s' or 'until'.");
        }

        if (curve is not null && request.Watts is null)
        {
            throw UserObject.InvalidValue("frequency_curve", "it adds to a demand, and off and resume are none. Give \"watts\": 0.");
        }

        return request with { Id = id, Start = start, Duration = duration, Until = until, FrequencyCurve = curve };
    }

    private static DemandRequest ReadValue(string text)
    {
        if (CommandKeys.IsWord(text, CommandKeys.Off))
        {
            return new(Watts: null);
        }

        if (CommandKeys.IsWord(text, Resume))
        {
            return new(Watts: null) { IsResume = true };
        }

        return Quantity.TryParseWatts(text, out var watts, out var reason) ? new(watts) : throw new BadInputException(reason);
    }
}
