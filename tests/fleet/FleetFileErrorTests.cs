namespace Apportion.Contracts.Fleets.Tests;

public sealed class FleetFileErrorTests
{
    [Fact]
    public void All_errors_come_at_once_in_the_order_of_their_lines()
    {
        var errors = ErrorsIn("""
            fleet: my/fleet
            consensus: { tolerence: 0.01 }
            nodes:
              lis1:
                neighbours: [lis22]
                resources:
                  gen: { kind: generator, min_w: 2000, max_w: 1500 }
              lis2: {}
              lis2: {}
            """);

        Assert.Collection(
            errors,
            error => Assert.StartsWith("f.yaml:1: 'fleet': 'my/fleet' cannot go into an MQTT topic", error),
            error => Assert.Equal("f.yaml:2: 'tolerence': unknown key. Did you mean 'tolerance'?", error),
            error => Assert.Equal("f.yaml:5: 'neighbours': there is no node 'lis22' under 'nodes'. Did you mean 'lis2'?", error),
            error => Assert.StartsWith("f.yaml:7: 'min_w': min_w (2000) is above max_w (1500).", error),
            error => Assert.StartsWith("f.yaml:9: 'lis2' is given twice, first on line 8.", error));
    }

    [Theory]
    [InlineData("kind: generator, max_w: 1,5", "a comma has split a number")]
    [InlineData("kind: generator, max_w: '1,500'", "has a comma")]
    [InlineData("kind: generator, max_w: 1.500", "Write 1500 or 1.5.")]
    [InlineData("kind: battery, max_w: 5, min_w: -12.345", "Write -12345 or -12.3450.")]
    [InlineData("kind: battery, max_w: 5, capacity_wh: 10.000", "Write 10000 or 10.")]
    [InlineData("kind: battery, max_w: 5, stale_s: 43.200", "Write 43200 or 43.2.")]
    [InlineData("kind: battery, min_w: 3000, max_w: 3000", "write -3000")]
    [InlineData("kind: pv, max_w: 5, curtail: false, fallback_w: 0", "'fallback_w': with 'curtail: false'")]
    [InlineData("kind: pv, max_w: 5, converter: {driver: sunspec, url: 'modbus://192.168.001.050/1'}", "no leading zeros")]
    [InlineData("kind: generator, max_w: !kW 5", "the tag '!kW'")]
    [InlineData("kind: generator, max_w: NaN", "not a finite number")]
    [InlineData("kind: generator, max_w: .inf", "not a finite number")]
    [InlineData("kind: generator, max_w: 1e999", "not a finite number")]
    [InlineData("kind: generator, max_w: 1e13", "out of range")]
    [InlineData("kind: generator, max_w: 1.5 kW", "Write 1500.")]
    [InlineData("kind: generator, max_kw: 1.5", "Did you mean 'max_w'?")]
    [InlineData("kind: generator, max_w: ", "has no value")]
    [InlineData("kind: generator, max_w: [1]", "takes one value")]
    [InlineData("kind: generator", "'max_w' is missing")]
    [InlineData("kind: generator, max_w: -5", "above max_w")]
    [InlineData("kind: generator, max_w: 5, fallback_w: 6", "outside the resource's limits")]
    [InlineData("kind: generator, max_w: 5, priority: 1.5", "whole number")]
    [InlineData("kind: generator, max_w: 5, capacity_wh: 9", "only a battery")]
    [InlineData("kind: batery, max_w: 5, capacity_wh: 9", "Did you mean 'battery'?")]
    [InlineData("kind: 2, max_w: 5", "Use one of: pv, battery, generator, load, flexible-load.")]
    [InlineData("kind: pv, max_w: 5, on_min_w: 1", "is started and stopped")]
    [InlineData("kind: generator, max_w: 5, start_s: 9", "only to a resource with 'on_min_w'")]
    [InlineData("kind: generator, max_w: 5, on_min_w: 6", "cannot run")]
    [InlineData("kind: generator, max_w: 5, min_w: 1, on_min_w: 2", "do not allow 0 W")]
    [InlineData("kind: generator, max_w: 5, on_min_w: 2, fallback_w: 3", "off while there is no demand")]
    [InlineData("kind: battery, min_w: -5, max_w: 0, on_min_w: -2", "out of range")]
    [InlineData("kind: flexible-load, max_w: -5", "out of range")]
    [InlineData("kind: flexible-load, max_w: 5, min_w: 1", "draws from 0")]
    [InlineData("kind: flexible-load, max_w: 5, fallback_w: 3", "from -5 to 0; drawing is negative")]
    [InlineData("kind: pv, max_w: -5", "out of range")]
    [InlineData("kind: load, load_w: -5", "out of range")]
    [InlineData("kind: load, min_w: 5", "never controlled")]
    public void One_mistake_in_a_resource_makes_one_error(string keys, string expected) =>
        Assert.Contains(expected, Assert.Single(ErrorsIn($"{{fleet: f, nodes: {{a: {{resources: {{r: {{{keys}}}}}}}}}}}")));

    [Theory]
    [InlineData("nodes: {a: , b: , c: {neighbours: a}}", "no link leads from 'b' to 'a'")]
    [InlineData("nodes: {a: {neighbors: [b]}, b: }", "Did you mean 'neighbours'?")]
    [InlineData("nodes: {a: {neighbours: [a]}}", "names itself")]
    [InlineData("nodes: {a: {neighbours: [A]}, A: }", "differs only in case")]
    [InlineData("nodes: {fleet: }", "no node may have this name")]
    [InlineData("nodes: {a+b: }", "cannot go into an MQTT topic")]
    [InlineData("nodes: {}", "Give from 1 to")]
    [InlineData("nodes: [a, b]", "takes a mapping")]
    [InlineData("entry: a", "'nodes' is missing")]
    [InlineData("nodes: {a: }\nentry: [b]", "there is no node 'b'")]
    [InlineData("nodes: {a: }\nconsensus: {neighbour_timeout_s: 1}", "from 2 to")]
    [InlineData("nodes: {a: }\nconsensus: {pinned_diameter: 1}", "unknown key")]
    [InlineData("nodes: {a: }\nfaults: [{link: a/b}]", "there is no node 'b'")]
    [InlineData("nodes: {a: }\nfaults: [{link: a}]", "is not a link")]
    [InlineData("nodes: {a: }\nfaults: [{link: '*', loss: 5}]", "from 0 to 1")]
    [InlineData("nodes: {a: }\nfaults: [{link: *, loss: 0.1}]", "f.yaml:3: this is not valid YAML")]
    [InlineData("nodes:\n\ta: {}", "f.yaml:3: this is not valid YAML")]
    [InlineData("nodes:\n  a: {}\n b: {}\n", "f.yaml:4: this is not valid YAML")]
    [InlineData("entry: [a\nnodes:\n  a: {}\n", "f.yaml:2: this is not valid YAML")]
    [InlineData("broker: 'a\nnodes:\n  a: {}\n", "f.yaml:2: this is not valid YAML")]
    [InlineData("nodes:\n  a:\n    neighbours: [b]\n    resources: { g: { kind: pv }\n  b: {}\n", "f.yaml:5: this is not valid YAML")]
    [InlineData("nodes: &n {a: *n}", "no anchor that ends before it")]
    [InlineData("nodes: {a: }\n---\nfleet: g", "a second YAML document")]
    [InlineData("nodes: {a: }\n---\n---\nlease_s: 5", "a second YAML document")]
    [InlineData("nodes: {a: }\nbroker: mqtt://192.168.001.010", "no leading zeros")]
    [InlineData("nodes: {a: {broker: 'mqtt://192.168.1:1883'}}", "four numbers")]
    [InlineData("nodes: {a: , b: {neighbours: [a, c]}, c: }\nfaults: [{link: a/c}]", "'a' and 'c' are not neighbours")]
    [InlineData("nodes: {a: {neighbours: bb}, b: }\nfaults: [{link: a/b}]", "there is no node 'bb'")]
    public void One_mistake_in_a_fleet_makes_one_error(string text, string expected) =>
        Assert.Contains(expected, Assert.Single(ErrorsIn($"fleet: f\n{text}")));

    [Fact]
    public void Links_named_at_the_other_end_count_towards_the_limit_of_neighbours()
    {
        var spokes = Enumerable.Range(0, Limits.Neighbours + 1).Select(spoke => $"n{spoke}: {{neighbours: hub}}");

        Assert.Contains(
            "'hub': it has 257 neighbours", Assert.Single(ErrorsIn($"{{fleet: f, nodes: {{hub: , {string.Join(", ", spokes)}}}}}")));
    }

    [Fact]
    public void Aliases_that_multiply_are_refused_before_they_are_expanded()
    {
        var levels = Enumerable.Range(1, 70).Select(level => $"x{level}: &x{level} [*x{level - 1}, *x{level - 1}]\n");

        Assert.Contains("Use fewer aliases", Assert.Single(ErrorsIn($"x0: &x0 [a]\n{string.Concat(levels)}")));
    }

    [Fact]
    public void Deep_nesting_is_refused_before_it_overflows_the_stack() =>
        Assert.Contains("nested more than", Assert.Single(ErrorsIn(string.Concat(Enumerable.Repeat("- ", 100_000)))));

    [Fact]
    public void A_file_past_the_limit_is_refused_unread()
    {
        var path = Path.GetTempFileName();
        using (var file = File.OpenWrite(path))
        {
            file.SetLength(FleetFile.MaxBytes + 1);
        }

        var error = Assert.Throws<BadInputException>(() => FleetFile.Load(path));

        File.Delete(path);
        Assert.EndsWith("larger than the limit of 16 MiB.", error.Message);
    }

    [Theory]
    [InlineData("absent.yaml", "no such file")]
    [InlineData("", "no such file")]
    [InlineData(".", "it is a folder")]
    public void A_path_that_is_no_file_says_so(string path, string expected) =>
        Assert.Contains(expected, Assert.Throws<BadInputException>(() => FleetFile.Load(path)).Message);

    private static string[] ErrorsIn(string text) =>
        Assert.Throws<BadInputException>(() => FleetFile.Parse(text, "f.yaml")).Message.Split('\n');
}
