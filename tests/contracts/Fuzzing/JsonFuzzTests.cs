using System.Text;
using System.Text.Json;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Contracts.Tests.Fuzzing;

/// <summary>A decoder refuses a damaged payload or gives a value that can be used. It never throws.</summary>
public sealed class JsonFuzzTests
{
    private static readonly DateTimeOffset Time = new(2026, 6, 1, 12, 0, 0, TimeSpan.Zero);

    private static readonly string[] Values =
    [
        "null", "true", "[]", "{}", "[null]", "{\"a\":null}", "0", "-1", "0.5", "1e99", "-1e99", "1e999", "9007199254740993",
        "\"\"", "\"NaN\"", "\"\\ud800\"", "\"a/#\"", "\"0001-01-01T00:00:00+14:00\"", "\"9999-12-31T23:59:59Z\"", "\"offline, fallback\"",
    ];

    private static readonly byte[][] Tokens =
        [.. Values.Concat(["\"", ",", ":", "{", "]", "\\", "e9", "-"]).Select(Encoding.UTF8.GetBytes)];

    private static readonly NodeStatus Status = NodeStatus.Offline("Gone.", Time) with
    {
        ReferenceW = 1500,
        Neighbours = [new("n2", LinkState.Up)],
        Resources = [new() { Name = "roof", Kind = ResourceKind.Pv, MaxW = 2000 }],
        Decision = new("7-n1-1", ["n1"], 0.5),
    };

    private static readonly FleetStatus Fleet = new() { Online = true, DemandW = 4000, DemandUntil = Time, Entry = ["n1"], Time = Time };

    private delegate bool Parser<T>(ReadOnlySpan<byte> payload, out T? value, out string? reason);

    [Fact]
    public void A_node_status() => Fuzz(Status, status =>
    {
        Assert.All(status.Resources, resource => Assert.True(Enum.IsDefined(resource.Kind)));
        Assert.All(status.Decision?.Entry ?? [], node => Assert.True(Names.IsValid(node)));
        Assert.True(Enum.IsDefined(status.State));
    });

    [Fact]
    public void A_fleet_status() => Fuzz(Fleet, status => Assert.All(status.Entry, node => Assert.True(Names.IsValid(node))));

    [Fact]
    public void A_fleet_report() => Fuzz(
        new FleetReport(Fleet, "farm", new Dictionary<string, NodeStatus> { ["n1"] = Status }),
        report => Assert.All(report.Nodes.Values, node => Assert.All(node.Resources, Assert.NotNull)));

    [Fact]
    public void A_lease() =>
        Fuzz(new DemandLease(7, 4000, ["n1", "n2"], 30), lease => Assert.True(lease.ToDemand().TimeLeft >= TimeSpan.Zero));

    [Fact]
    public void A_goodbye() => Fuzz(new Goodbye(BootId.Format(9), 2), goodbye => Assert.True(goodbye.Connection >= 0));

    [Fact]
    public void A_demand_result() => Fuzz(new DemandResult { Accepted = true, Id = "a", Watts = 1, Until = Time }, Assert.NotNull);

    [Fact]
    public void A_batch_of_samples() => Fuzz(
        new Samples
        {
            Boot = BootId.Format(9),
            Sequence = 1,
            Time = Time,
            UptimeS = 5,
            Values = new Dictionary<string, double?> { ["roof/measured_w"] = 1 },
            Cycles = [new("7-n1-1", "ratio", 4, 0.1, 9, 1e-5, 0.5, [new(0, 0.4)])],
            Events = [new(3, "started", "The node started.")],
        },
        samples => Assert.All(
            samples.Cycles.SelectMany(cycle => new[] { cycle.UptimeS, cycle.DurationS }).Concat(samples.Events.Select(e => e.UptimeS)),
            seconds => Assert.InRange(seconds, 0, TimeSpan.MaxValue.TotalSeconds)));

    [Theory]
    [InlineData("""{"watts": "4 kW", "id": "a", "start": "2026-06-01T12:00:00.123456789Z", "duration_s": 60}""")]
    [InlineData("""{"watts": -4000, "until": "2026-06-01T14:00+02:00"}""")]
    public void A_demand(string payload) =>
        Fuzz<DemandRequest>(payload, DemandRequest.TryParse, demand => Assert.InRange(demand.Watts ?? 0, -Limits.Watts, Limits.Watts));

    [Fact]
    public void A_resource_update() => Fuzz<ResourceUpdate>(
        """{"available_w": 1500, "min_w": -10, "max_w": "2 kW", "soc_percent": 50, "cost_per_kwh": 0.3}""",
        ResourceUpdate.TryParse,
        update => Assert.InRange(update.SocPercent ?? 0, 0, 100));

    [Fact]
    public void A_fault() => Fuzz<FaultSpec>(
        """{"link": "a/b", "loss": 0.05, "delay_ms": 20, "cut": false}""",
        FaultRequest.TryParse,
        fault => Assert.InRange(fault.Loss, 0, 1));

    private static void Fuzz<T>(T good, Action<T> check)
        where T : Message
    {
        var decoded = 0;
        foreach (var payload in Damage(Json.Encode(good)))
        {
            if (Json.TryDecode<T>(payload, out var message))
            {
                decoded++;
                check(message);
                Assert.True(Json.TryDecode<T>(Json.Encode(message), out _), Encoding.UTF8.GetString(payload));
            }
        }

        Assert.InRange(decoded, 10, 2000);
    }

    private static void Fuzz<T>(string good, Parser<T> parse, Action<T> check)
    {
        var parsed = 0;
        foreach (var payload in Damage(Encoding.UTF8.GetBytes(good)))
        {
            if (parse(payload, out var value, out var reason))
            {
                parsed++;
                check(value!);
            }
            else
            {
                Assert.False(string.IsNullOrWhiteSpace(reason));
            }
        }

        Assert.InRange(parsed, 10, 2000);
    }

    /// <summary>Random damage to the bytes, and every odd value in every place of the document.</summary>
    private static IEnumerable<byte[]> Damage(byte[] good)
    {
        var replaced = PlacesOfValues(good).SelectMany(_ => Values, byte[] (place, value) =>
            [.. good[..place.Start], .. Encoding.UTF8.GetBytes(value), .. good[place.End..]]);
        return Mutations.Of(good, Tokens, count: 2000, seed: 1).Concat(replaced);
    }

    private static List<Range> PlacesOfValues(byte[] json)
    {
        List<Range> places = [];
        var reader = new Utf8JsonReader(json);
        while (reader.Read())
        {
            if (reader.TokenType is not (JsonTokenType.PropertyName or JsonTokenType.EndObject or JsonTokenType.EndArray))
            {
                var end = reader;
                end.Skip();
                places.Add((int)reader.TokenStartIndex..(int)end.BytesConsumed);
            }
        }

        return places;
    }
}
