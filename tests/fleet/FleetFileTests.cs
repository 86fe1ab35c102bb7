using System.Text;
using Apportion.Consensus;
using Apportion.Testing;

namespace Apportion.Contracts.Fleets.Tests;

public sealed class FleetFileTests
{
    private const string Full = """
        # Every section, and a café in a comment.
        fleet: lab
        broker: mqtt://site.local:1884
        entry: [b]
        lease_s: 12
        consensus: { solver: sweep, tolerance: 1e-3, max_delay: 3, dispatch: after-cycle, neighbour_timeout_s: 2.5 }
        nodes:
          a:
            neighbours: [b]
            broker: mqtt://pi1.local
            converter: { driver: line, port: /dev/ttyUSB0, baud: 9600 }
            resources:
              gen: { kind: generator, min_w: 100, max_w: 1500.5, priority: 4, fallback_w: 200 }
              spare: { kind: generator, max_w: 10, converter: { driver: simulated } }
          b:
            resources:
              roof: { kind: pv, max_w: 1000, curtail: false, profile: days/sunny.csv, stale_s: 5 }
              store: { kind: battery, min_w: -3000, max_w: 3000, capacity_wh: 10000 }
              house: { kind: load, load_w: 250 }
        faults:
          - { link: "*", delay_ms: 10, jitter_ms: 20, loss: 0.01, duplicate: 0.02, late: 0.03, late_ms: 500 }
          - { link: a>b, cut: true }
        """;

    [Fact]
    public void Every_key_reaches_its_field()
    {
        var fleet = FleetFile.Parse(Full, "/site/fleet.yaml");

        Assert.Equal(("lab", "site.local", 1884, 12.0), (fleet.Name, fleet.Broker.Host, fleet.Broker.Port, fleet.Lease.TotalSeconds));
        Assert.Equal(["b"], fleet.Entry);
        var consensus = new ConsensusSettings
        {
            Solver = SolverKind.Sweep,
            Tolerance = 1e-3,
            MaxDelay = 3,
            Dispatch = DispatchMode.AfterCycle,
            NeighbourTimeout = TimeSpan.FromSeconds(2.5),
        };
        Assert.Equal(consensus, fleet.Consensus);
        Assert.Equal([new("*", 10, 20, 0.01, 0.02, 0.03, 500), new("a>b", Cut: true)], fleet.Faults);
        Assert.Equal(1883, fleet.Node("a").Broker?.Port);
        var (gen, b) = (fleet.Node("a").Resources[0], fleet.Node("b").Resources);
        Assert.Equal((100, 1500.5, 4, 200), (gen.MinWatts, gen.MaxWatts, gen.Priority, gen.FallbackWatts));
        Assert.Equal((false, 5.0), (b[0].Curtail, b[0].StaleAfter.TotalSeconds));
        Assert.Equal((-3000, 10000, 250), (b[1].MinWatts, b[1].CapacityWattHours, b[2].LoadWatts));
    }

    [Fact]
    public void A_profile_is_relative_to_the_fleet_file_and_need_not_exist() => Assert.Equal(
        Path.GetFullPath("/site/days/sunny.csv"), FleetFile.Parse(Full, "/site/fleet.yaml").Node("b").Resources[0].Profile?.File);

    [Fact]
    public void A_resource_takes_its_nodes_converter_unless_it_has_its_own() => Assert.Equal(
        [DriverKind.Line, DriverKind.Simulated],
        FleetFile.Parse(Full, "f.yaml").Node("a").Resources.Select(resource => resource.Converter.Driver));

    [Fact]
    public void Naming_a_link_at_one_end_or_at_both_gives_one_link()
    {
        var fleet = FleetFile.Parse("{fleet: f, nodes: {a: {neighbours: [b, c, b]}, b: {neighbours: a}, c: }}", "f.yaml");

        Assert.Equal(["b c", "a", "a"], fleet.Nodes.Select(node => string.Join(' ', node.Neighbours)));
    }

    [Fact]
    public void A_merged_anchor_yields_to_the_keys_beside_it()
    {
        var fleet = FleetFile.Parse("{fleet: f, nodes: {a: {resources: {x: &g {kind: pv, max_w: 5}, y: {max_w: 7, <<: *g}}}}}", "f.yaml");

        Assert.Equal([(ResourceKind.Pv, 5), (ResourceKind.Pv, 7.0)], fleet.Node("a").Resources.Select(it => (it.Kind, it.MaxWatts)));
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void A_file_saved_on_windows_reads_the_same(string name, bool withMark)
    {
        var (encoding, path) = (Encoding.GetEncoding(name), Path.GetTempFileName());
        File.WriteAllBytes(path, [.. withMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Full.ReplaceLineEndings("\r\n"))]);

        var fleet = FleetFile.Load(path);

        File.Delete(path);
        Assert.Equivalent(FleetFile.Parse(Full, path), fleet, strict: true);
    }

    [Fact]
    public void Text_pasted_with_no_break_spaces_reads_the_same() =>
        Assert.Equivalent(FleetFile.Parse(Full, "f.yaml"), FleetFile.Parse(Full.Replace(' ', '\u00A0'), "f.yaml"), strict: true);

    [Fact]
    public void An_ellipsis_saved_on_windows_does_not_end_its_comment() =>
        Assert.Equal(30, FleetFile.Parse("fleet: f\nnodes: {a: }\n# once\u0085lease_s: 5\n", "f.yaml").Lease.TotalSeconds);

    [Theory]
    [InlineData("0.125", 0.125)]
    [InlineData("1.1250", 1.125)]
    [InlineData("1500.125", 1500.125)]
    [InlineData("1.5e3", 1500)]
    [InlineData("0750", 750)]
    public void A_number_that_can_be_read_in_one_way_only_is_taken(string text, double watts) => Assert.Equal(
        watts,
        FleetFile.Parse($"{{fleet: f, nodes: {{a: {{resources: {{r: {{kind: pv, max_w: {text}}}}}}}}}}}", "f.yaml")
            .Node("a").Resources[0].MaxWatts);

    [Fact]
    public void The_largest_fleet_loads()
    {
        var nodes = Enumerable.Range(0, Limits.Nodes)
            .Select(node => $"  n{node}: {{neighbours: [n{(node + 1) % Limits.Nodes}], resources: {{g: {{kind: pv, max_w: 1}}}}}}\n");

        Assert.Equal(Limits.Nodes, FleetFile.Parse($"fleet: f\nnodes:\n{string.Concat(nodes)}", "f.yaml").Nodes.Count);
    }

    [Fact]
    public void A_damaged_file_is_refused_with_a_line_or_is_sound()
    {
        var accepted = 0;
        for (var seed = 0; seed < 10_000; seed++)
        {
            var text = Encoding.UTF8.GetString(Damage.Apply(Encoding.UTF8.GetBytes(Full), seed));
            Fleet? fleet = null;
            var error = Record.Exception(() => fleet = FleetFile.Parse(text, "f.yaml"));

            Assert.True(error is null or BadInputException, $"Seed {seed}: {error}");
            Assert.All(error?.Message.Split('\n') ?? [], line => Assert.Matches(@"^f\.yaml:\d+: \S", line));
            Assert.All(fleet?.Nodes ?? [], node => Assert.True(Names.IsValid(node.Id)));
            Assert.All(
                fleet?.Nodes.SelectMany(node => node.Resources) ?? [],
                resource => Assert.InRange(resource.MaxWatts, resource.MinWatts, Limits.Watts));
            accepted += fleet is null ? 0 : 1;
        }

        Assert.InRange(accepted, 100, 9000);
    }
}
