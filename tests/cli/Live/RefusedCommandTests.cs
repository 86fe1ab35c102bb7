using Apportion.Testing;

namespace Apportion.Cli.Tests.Live;

/// <summary>A live command blames the broker, and not a missing aggregator, for what the broker refuses.</summary>
public sealed class RefusedCommandTests
{
    [Fact]
    public async Task A_denied_demand_names_its_topic_at_once()
    {
        using var folder = new TempFolder();
        await using var broker = await Mosquitto.StartNewAsync($"allow_anonymous true\nacl_file {folder.Write("acl", "topic read #\n")}");

        var outcome = await Tool.RunAsync(["demand", "7kW", "--broker", broker.Url, "--timeout", "3600"]);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("refused a message on apportion/paper/demand/set (NotAuthorized", outcome.Error);
        Assert.DoesNotContain("aggregator", outcome.Error);
    }

    [Theory]
    [InlineData("status")]
    [InlineData("demand 7kW")]
    public async Task A_broker_without_retained_messages_is_named(string command)
    {
        await using var broker = await Mosquitto.StartNewAsync("allow_anonymous true\nretain_available false");

        var outcome = await Tool.RunAsync([.. command.Split(' '), "--broker", broker.Url, "--timeout", "0.1"]);

        Assert.Equal(1, outcome.ExitCode);
        Assert.Contains("does not support retained messages", outcome.Error);
    }
}
