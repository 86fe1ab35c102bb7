namespace Apportion.Contracts.Fleets.Tests;

public sealed class MeritOrderKeyTests
{
    [Fact]
    public void Without_the_keys_a_fleet_shares_by_rating_at_no_cost_and_with_no_reserve()
    {
        var fleet = Parse("", "kind: battery");
        var battery = fleet.Nodes[0].Resources[0];

        Assert.Equal((Sharing.Rating, 0, 0), (fleet.Sharing, battery.CostPerKwh, battery.ReservePercent));
    }

    [Fact]
    public void The_keys_are_read()
    {
        var fleet = Parse("sharing: endurance", "kind: battery, cost_per_kwh: -0.05, reserve_percent: 20");
        var battery = fleet.Nodes[0].Resources[0];

        Assert.Equal((Sharing.Endurance, -0.05, 20), (fleet.Sharing, battery.CostPerKwh, battery.ReservePercent));
    }

    [Theory]
    [InlineData("sharing: equal", "kind: battery", "endurance")]
    [InlineData("", "kind: generator, reserve_percent: 20", "only a battery keeps a reserve")]
    [InlineData("", "kind: battery, reserve_percent: 120", "'reserve_percent'")]
    [InlineData("", "kind: load, cost_per_kwh: 0.3", "never controlled")]
    [InlineData("", "kind: generator, cost_per_kwh: cheap", "'cost_per_kwh'")]
    public void A_key_that_makes_no_sense_is_refused(string top, string resource, string complaint) =>
        Assert.Contains(complaint, Assert.Throws<BadInputException>(() => Parse(top, resource)).Message, StringComparison.Ordinal);

    private static Fleet Parse(string top, string resource) =>
        FleetFile.Parse($"fleet: f\n{top}\nnodes: {{ a: {{ resources: {{ r: {{ max_w: 1000, {resource} }} }} }} }}", "f.yaml");
}
