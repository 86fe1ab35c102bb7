using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>The grid's frequency, from a node's <c>frequency/set</c> topic: a bare number, or <c>{"frequency_hz": 49.98}</c>.</summary>
public sealed record FrequencyUpdate(double Hz)
{
    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out FrequencyUpdate? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, ReadBare, Read, out value, out reason);

    public byte[] Encode() => Encoding.UTF8.GetBytes(Hz.ToString(CultureInfo.InvariantCulture));

    private static FrequencyUpdate ReadBare(string text) =>
        Quantity.TryParseNumber(text, out var hz, out var reason) ? new(hz) : throw new BadInputException(reason);

    private static FrequencyUpdate Read(UserObject json)
    {
        var text = json.Text("frequency_hz");
        json.RefuseMisleadingKeys("unit", "units", "scale");
        return ReadBare(text ?? throw new BadInputException("'frequency_hz' is missing or null. Write {\"frequency_hz\": 49.98}."));
    }
}
