using System.Text;
using System.Text.Json.Nodes;
using Apportion.Control.Aggregating;

namespace Apportion.AggregatorCore.Tests;

public sealed class StoredFieldTests
{
    /// <summary>A state as release 0.2.0 stores it, with every field. Users have files like it.</summary>
    private const string Stored = """
        {"v":1,"numbers_used":1797826624707,"entry":["n3"],"first_is_running":true,"ids":[{"id":"evening","retained":true}],
         "orders":[{"id":"evening","watts":7000,"start":"2026-01-01T00:00:00+00:00","until":"2026-01-01T01:00:00+00:00",
                    "frequency_curve":[[49.5,3000],[50,0]]}],
         "signal":{"fingerprint":"f","started":"2025-12-31T00:00:00+00:00","is_over":true,"is_finished":true},
         "limits":{"export":{"watts":2000,"until":"2026-01-01T00:15:00+00:00"},"import":{"watts":0,"until":"2026-01-01T00:30:00+00:00"},
                   "ids":[{"id":"cap","retained":false}]},
         "revision":1767225600000}
        """;

    [Fact]
    public void A_state_with_limits_and_a_frequency_curve_loses_nothing_when_it_is_read_and_stored_again()
    {
        Assert.True(AggregatorState.TryDecode(Encoding.UTF8.GetBytes(Stored), out var state, out var reason), reason);

        Assert.Equal((2000, 0, 3000), (state.Limits?.Export?.Watts, state.Limits?.Import?.Watts, state.Orders[0].FrequencyCurve?.MaxWatts));
        var storedAgain = JsonNode.Parse(state.Encode())!;
        Assert.All(
            JsonNode.Parse(Stored)!.AsObject(), field => Assert.True(JsonNode.DeepEquals(field.Value, storedAgain[field.Key]), field.Key));
    }
}
