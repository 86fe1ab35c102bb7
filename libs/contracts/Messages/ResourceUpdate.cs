using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Messages;

/// <summary>News of a resource, from its <c>set</c> topic. Null says nothing of a value, and at least one is not null.</summary>
/// <param name="Watts">A bare number: what PV has available, or what a load draws. It comes without the other values.</param>
public sealed record ResourceUpdate(
    double? Watts = null,
    double? AvailableW = null,
    double? LoadW = null,
    double? MinW = null,
    double? MaxW = null,
    double? SocPercent = null)
{
    public double? CostPerKwh { get; init; }

    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out ResourceUpdate? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, ReadBare, Read, out value, out reason);

    public byte[] Encode() => Watts is { } watts
        ? Encoding.UTF8.GetBytes(watts.ToString(CultureInfo.InvariantCulture))
        : UserPayload.Write(
            ("available_w", AvailableW),
            ("load_w", LoadW),
            ("min_w", MinW),
            ("max_w", MaxW),
            ("soc_percent", SocPercent),
            ("cost_per_kwh", CostPerKwh));

    private static ResourceUpdate ReadBare(string text) =>
        Quantity.TryParseWatts(text, out var watts, out var reason) ? new(watts) : throw new BadInputException(reason);

    private static ResourceUpdate Read(UserObject json)
    {
        var update = new ResourceUpdate(
            AvailableW: json.Watts("available_w"),
            LoadW: json.Watts("load_w"),
            MinW: json.Watts("min_w"),
            MaxW: json.Watts("max_w"),
            SocPercent: json.Number("soc_percent", 0, 100))
        {
            CostPerKwh = json.Number("cost_per_kwh", -Limits.CostPerKwh, Limits.CostPerKwh),
        };
        json.RefuseMisleadingKeys("unit", "units", "scale");
        if (update.MinW > update.MaxW)
        {
            throw new BadInputException($"min_w ({update.MinW}) is above max_w ({update.MaxW}). Charging is negative.");
        }

        return update != new ResourceUpdate()
            ? update
            : throw new BadInputException("No value is known. Give available_w, load_w, min_w, max_w, soc_percent or cost_per_kwh.");
    }
}
