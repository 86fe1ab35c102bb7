using System.Diagnostics.CodeAnalysis;
using Apportion.Contracts.Fleets;

namespace Apportion.Contracts.Messages;

/// <summary>The payload of <c>faults/set</c>: one entry of a fleet file's <c>faults</c>, as JSON.</summary>
public static class FaultRequest
{
    private const string Example = "Write a JSON object such as {\"link\": \"a/b\", \"loss\": 0.05}, with \"*\" for every link.";

    public static bool TryParse(
        ReadOnlySpan<byte> payload, [NotNullWhen(true)] out FaultSpec? value, [NotNullWhen(false)] out string? reason) =>
        UserPayload.TryRead(payload, _ => throw new BadInputException($"This is not a fault. {Example}"), Read, out value, out reason);

    private static FaultSpec Read(UserObject json)
    {
        var link = json.Text("link");
        var fault = FaultKeys.Read(link, (key, max) => json.Number(key, 0, max), json.Flag);
        var period = FaultKeys.ReadPeriod(
            (key, max) => json.Seconds(key, 0, max) is { } seconds ? TimeSpan.FromSeconds(seconds) : null,
            (key, reason) => throw UserObject.InvalidValue(key, reason));
        json.RefuseMisleadingKeys("drop", "latency", "from", "to", "node", "until", "duration");
        if (link is null)
        {
            throw new BadInputException($"'link' is missing. {Example}");
        }

        return FaultKeys.NodesOf(link) is null
            ? throw UserObject.InvalidValue("link", FaultKeys.NotALink(link))
            : fault with { Period = period };
    }
}
