using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>Users' scripts are written against these names.</summary>
public sealed class PublicNameTests
{
    [Fact]
    public void Every_released_command_and_flag_is_still_there() =>
        Released.AssertFrozen("commands.txt", Flags(Commands.Root(), "apportion"));

    [Fact]
    public void Every_released_field_of_a_payload_is_still_there_with_its_type()
    {
        Type[] payloads =
        [
            typeof(DemandResult), typeof(LimitsResult), typeof(FleetReport), typeof(NodeStatus), typeof(Samples), typeof(DemandLease),
            typeof(UnitCommand), typeof(Goodbye),
        ];

        Released.AssertFrozen("fields.txt", payloads.SelectMany(type => Fields(type, type.Name)));
    }

    [Fact]
    public void Every_released_kind_of_event_and_quantity_of_history_is_still_there()
    {
        static IEnumerable<string> Constants(Type type, string what) =>
            type.GetFields().Where(field => field.IsLiteral).Select(field => $"{what} {field.GetRawConstantValue()}");

        Released.AssertFrozen("history.txt", [.. Constants(typeof(EventKinds), "event"), .. Constants(typeof(SeriesNames), "series")]);
    }

    [Fact]
    public void Every_released_topic_is_still_there()
    {
        var topics = new Topics("f");

        Released.AssertFrozen("topics.txt",
        [
            topics.DemandSet, topics.DemandResult, topics.FleetStatus, topics.FleetSamples, topics.FaultsSet, topics.NodeDemand("n"),
            topics.NodeStatus("n"), topics.NodeSamples("n"), topics.Goodbye("n"), topics.ResourceSet("n", "r"), topics.Link("to", "from"),
            topics.LimitsSet, topics.LimitsResult, topics.Aggregator("leader"), topics.FrequencySet("n"),
        ]);
    }

    [Theory]
    [InlineData("node")]
    [InlineData("aggregator")]
    [InlineData("pv-profile")]
    [InlineData("historian")]
    public async Task Each_service_is_also_an_executable_with_the_flags_of_its_command(string service)
    {
        var help = await ChildProcess.RunAsync(Repository.Executable($"services/{service}", $"apportion-{service}"), ["--help"]);

        var command = Commands.Root().Subcommands.Single(command => command.Name == service);
        Assert.All(command.Options, option => Assert.Contains($"  {option.Name} ", help.Output));
    }

    [Fact]
    public async Task A_variable_stands_in_for_a_flag_and_the_exit_code_tells_done_from_failed_and_bad_input()
    {
        using var folder = new TempFolder();
        var variables = new Dictionary<string, string> { ["APPORTION_FLEET"] = folder.Write("one.yaml", "{ fleet: f, nodes: { a: } }") };
        async Task<int> RunAsync(params string[] args) => (await ChildProcess.RunAsync(Repository.Tool, args, variables)).ExitCode;

        Assert.Equal(0, await RunAsync("check"));
        Assert.Equal(1, await RunAsync("probe", folder["no-device"]));
        Assert.Equal(2, await RunAsync("check", "--fleet", folder["missing.yaml"]));
    }

    [Fact]
    public async Task Mesh_writes_a_configuration_for_the_site_and_for_each_node()
    {
        using var folder = new TempFolder();
        var fleet = folder.Write("fleet.yaml", "{ fleet: f, nodes: { a: { broker: 'mqtt://127.0.0.1:1884' } } }");

        await Tool.RunAsync("mesh", "--fleet", fleet, "--out", folder["out"], "--insecure");

        Assert.All(["site", "a"], place => Assert.True(File.Exists(folder[$"out/{place}/mosquitto.conf"])));
    }

    private static IEnumerable<string> Flags(Command command, string path) => command.Options.Select(option => $"{path} {option.Name}")
        .Concat(command.Arguments.Select((_, place) => $"{path} <argument {place + 1}>"))
        .Concat(command.Subcommands.SelectMany(child => Flags(child, $"{path} {child.Name}")));

    private static IEnumerable<string> Fields(Type type, string path)
    {
        var plain = Nullable.GetUnderlyingType(type) ?? type;
        return Json.Options.GetTypeInfo(type) switch
        {
            { Kind: JsonTypeInfoKind.Object } info =>
                info.Properties.SelectMany(field => Fields(field.PropertyType, $"{path}.{field.Name}")),
            { ElementType: { } element } when element == typeof(NodeStatus) => [$"{path}[]: NodeStatus"],
            { Kind: not JsonTypeInfoKind.None, ElementType: { } element } => Fields(element, $"{path}[]"),
            _ when plain.IsEnum => Enum.GetValues(plain).Cast<object>()
                .Select(word => $"{path}: {JsonSerializer.SerializeToElement(word, type, Json.Options)}"),
            _ => [$"{path}: {plain.Name}"],
        };
    }
}
