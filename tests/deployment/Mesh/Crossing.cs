namespace Apportion.Deployment.Tests.Mesh;

internal static class Crossing
{
    private static int count;

    /// <summary>Publishes until a message gets through, as it will once the bridge between two clients is up.</summary>
    public static Task ReachAsync(this MqttProbe sender, MqttProbe receiver, string topic, TimeSpan? within = null)
    {
        var text = $"knock {Interlocked.Increment(ref count)}";
        return Wait.UntilAsync(
            async () =>
            {
                await sender.PublishAsync(topic, text);
                return receiver.Texts(topic).Contains(text);
            },
            within,
            what: $"a message on {topic} arrives");
    }

    /// <summary>What was heard, but for the messages of <see cref="ReachAsync"/>.</summary>
    public static IReadOnlyList<string> Said(this MqttProbe probe, string filter) =>
        [.. probe.Texts(filter).Where(text => !text.StartsWith("knock ", StringComparison.Ordinal))];
}
