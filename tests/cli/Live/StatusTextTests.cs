using Apportion.Cli.Live;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;

namespace Apportion.Cli.Tests.Live;

public sealed class StatusTextTests
{
    private static readonly FleetStatus Farm = new()
    {
        Online = true,
        Entry = ["barn"],
        Time = DateTimeOffset.UnixEpoch,
        DemandW = 5000,
        DemandSource = DemandSource.OpenAdr,
        GridW = -120,
        TargetW = 3680,
        ExportLimitW = 3680,
        StoredWh = 9000,
        EnduranceS = 9000,
    };

    [Fact]
    public void A_site_shows_who_asks_its_meter_and_each_resource()
    {
        var lines = Lines(
            Farm,
            new() { Name = "big", Kind = ResourceKind.Battery, ReferenceW = 700, MeasuredW = 690, SocPercent = 41.25 },
            new() { Name = "small", Kind = ResourceKind.Battery },
            new() { Name = "diesel", Kind = ResourceKind.Generator, MeasuredW = 0, Unit = new() { State = UnitState.Starting } });

        Assert.Contains("Demand 5000 W, from an OpenADR event", lines);
        Assert.Contains("Meter import 120 W", lines);
        Assert.Contains("Target export 3680 W", lines);
        Assert.Contains("Limits export 3680 W", lines);
        Assert.Contains("Stored 9000 Wh, which holds the demand for 2.5 h", lines);
        Assert.Contains("barn/big battery 700 W 690 W 41.3 %", lines);
        Assert.Contains("barn/small battery 0 W unknown unknown", lines);
        Assert.Contains("barn/diesel generator 0 W 0 W starting", lines);
    }

    [Fact]
    public void A_meter_that_has_failed_gives_its_cause_and_no_number() =>
        Assert.Contains("Meter unknown. It is stuck.", Lines(Farm with { GridW = null, MeterFault = "It is stuck." }));

    [Fact]
    public void A_fleet_of_plain_generators_shows_nothing_of_a_site()
    {
        var plain = new FleetStatus { Online = true, Entry = [], Time = Farm.Time, DemandW = 700, TargetW = 700 };

        var lines = Lines(plain, new ResourceStatus { Name = "gen", Kind = ResourceKind.Generator });

        Assert.Equal(
            ["Fleet", "Demand", "Reference", "Measured", "Reach", "Entry", "Node", "barn"], lines.Select(line => line.Split(' ')[0]));
    }

    private static List<string> Lines(FleetStatus status, params ResourceStatus[] resources)
    {
        var barn = NodeStatus.Offline("", status.Time) with { State = NodeState.Dispatching, Resources = resources };
        var text = StatusCommand.Text(new(status, "farm", new Dictionary<string, NodeStatus> { ["barn"] = barn }));
        return [.. text.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(WithSingleSpaces)];
    }

    private static string WithSingleSpaces(string line) => string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries));
}
