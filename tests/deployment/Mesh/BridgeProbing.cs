namespace Apportion.Deployment.Tests.Mesh;

internal static class BridgeProbing
{
    private static int count;

    /// <summary>Publishes until a message gets through, as it will once the bridge between two clients is up.</summary>
    public static Task ReachAsync(this MqttProbe sender, MqttProbe receiver, string topic, TimeSpan? within = null)
    {
        var text = $"ping {Interlocked.Increment(ref count)}";
        return Wait.UntilAsync(
            async () =>
            {
                await sender.PublishAsync(topic, text);
                return receiver.Texts(topic).Contains(text);
            },
            within,
            what: $"a message on {topic} arrives");
    }

    /// <summary>The payloads heard, apart from the pings of <see cref="ReachAsync"/>.</summary>
    public static IReadOnlyList<string> TextsWithoutPings(this MqttProbe probe, string filter) =>
        [.. probe.Texts(filter).Where(text => !text.StartsWith("ping ", StringComparison.Ordinal))];
}
