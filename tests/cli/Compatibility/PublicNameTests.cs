using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Apportion.Contracts.Messages;
using Apportion.Testing;

namespace Apportion.Cli.Tests.Compatibility;

/// <summary>Users' scripts are written against these names. The fixtures may gain lines, and must never lose or change one.</summary>
public sealed class PublicNameTests
{
    [Fact]
    public void Every_released_command_and_flag_is_still_there() => AssertFrozen("commands.txt", Flags(Commands.Root(), "apportion"));

    [Fact]
    public void Every_released_field_of_a_payload_is_still_there_with_its_type()
    {
        Type[] payloads = [typeof(DemandResult), typeof(FleetReport), typeof(NodeStatus), typeof(Samples), typeof(DemandLease), typeof(
            Goodbye)];

        AssertFrozen("fields.txt", payloads.SelectMany(type => Fields(type, type.Name)));
    }

    [Fact]
    public void Every_released_topic_is_still_there()
    {
        var topics = new Topics("f");

        AssertFrozen("topics.txt",
        [
            topics.DemandSet, topics.DemandResult, topics.FleetStatus, topics.FleetSamples, topics.FaultsSet, topics.NodeDemand("n"),
            topics.NodeStatus("n"), topics.NodeSamples("n"), topics.Goodbye("n"), topics.ResourceSet("n", "r"), topics.Link("to", "from"),
        ]);
    }

    internal static string Fixture(string name) => Path.Combine(Repository.Root, "tests", "cli", "Compatibility", "Fixtures", name);

    private static void AssertFrozen(string fixture, IEnumerable<string> names)
    {
        var (released, present) = (File.ReadAllLines(Fixture(fixture)), names.ToList());

        Assert.Empty(released.Except(present));
        Assert.True(
            present.TrueForAll(released.Contains), $"Add the new names to {fixture}:\n{string.Join('\n', present.Except(released))}");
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
            _ when plain.IsEnum => Enum.GetNames(plain).Select(word => $"{path}: {JsonNamingPolicy.SnakeCaseLower.ConvertName(word)}"),
            _ => [$"{path}: {plain.Name}"],
        };
    }
}
