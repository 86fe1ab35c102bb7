using System.Diagnostics.CodeAnalysis;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>What a user asks for on <c>limits/set</c>.</summary>
/// <param name="Export">Null leaves the live limit on export as it is.</param>
/// <param name="Duration">Never given together with <paramref name="Until"/>.</param>
public sealed record LimitsRequest(
    LimitChange? Export, LimitChange? Import, string? Id = null, TimeSpan? Duration = null, DateTimeOffset? Until = null)
{
    public const string ExportKey = "export_limit_w";
    public const string ImportKey = "import_limit_w";

    private const string Usage = $$"""Write {"{{ExportKey}}": 2000, "duration_s": 900}, or off to lift the live limits.""";

    /// <summary>Lifts both live limits.</summary>
    public static LimitsRequest Off { get; } = new(LimitChange.Off, LimitChange.Off);

    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out LimitsRequest? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, ReadBare, Read, out value, out reason);

    public byte[] Encode() => UserPayload.Write(
        (ExportKey, ValueOf(Export)), (ImportKey, ValueOf(Import)), ("id", Id), ("duration_s", Duration?.TotalSeconds), ("until", Until));

    private static object? ValueOf(LimitChange? change) => change is null ? null : (object?)change.Watts ?? CommandKeys.Off;

    private static LimitsRequest ReadBare(string text) => CommandKeys.IsWord(text, CommandKeys.Off)
        ? Off
        : throw new BadInputException($"{Spelling.Quote(text)} does not say which limit it is. {Usage}");

    private static LimitsRequest Read(UserObject json)
    {
        var request = new LimitsRequest(
            ReadChange(json, ExportKey),
            ReadChange(json, ImportKey),
            CommandKeys.ReadId(json),
            CommandKeys.ReadDuration(json),
            json.Time("until"));
        json.RefuseMisleadingKeys([.. CommandKeys.SignificantWords, "watts", "export", "import", "limit"]);
        if (request.Export is null && request.Import is null)
        {
            throw new BadInputException($"It names no limit. {Usage}");
        }

        if (request.Duration is not null && request.Until is not null)
        {
            throw new BadInputException("Both 'duration_s' and 'until' say when the limits end. Give one of them.");
        }

        return request;
    }

    private static LimitChange? ReadChange(UserObject json, string key)
    {
        if (json.Text(key) is not { } text)
        {
            return null;
        }

        if (CommandKeys.IsWord(text, CommandKeys.Off))
        {
            return LimitChange.Off;
        }

        var watts = json.Watts(key);
        return watts >= 0 ? new(watts) : throw UserObject.InvalidValue(key, "a limit is a magnitude. Give 0 or more, for import too.");
    }
}

/// <summary>A new live limit for one direction.</summary>
/// <param name="Watts">A magnitude. Null lifts the live limit.</param>
public sealed record LimitChange(double? Watts)
{
    public static LimitChange Off { get; } = new(Watts: null);
}
