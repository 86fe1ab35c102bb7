using System.Text;
using System.Text.Json.Nodes;
using Apportion.Contracts.Fleets;

namespace Apportion.Testing;

/// <summary>Writes a fault as a user would on <c>faults/set</c>.</summary>
public static class FaultPayload
{
    public static byte[] Of(FaultSpec fault) => Encoding.UTF8.GetBytes(new JsonObject
    {
        ["v"] = 1,
        ["link"] = fault.Link,
        ["delay_ms"] = fault.DelayMs,
        ["jitter_ms"] = fault.JitterMs,
        ["loss"] = fault.Loss,
        ["duplicate"] = fault.Duplicate,
        ["late"] = fault.Late,
        ["late_ms"] = fault.LateMs,
        ["cut"] = fault.Cut,
    }.ToJsonString());
}
