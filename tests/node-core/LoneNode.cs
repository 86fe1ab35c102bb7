using Apportion.Contracts.Messages;
using Apportion.Control.Nodes;

namespace Apportion.NodeCore.Tests;

/// <summary>A node with one resource and no demand, whose readings the test makes up, in simulated time.</summary>
internal sealed class LoneNode
{
    private readonly ResourceSpec resource;
    private readonly NodeController node;
    private TimeSpan now;

    public LoneNode(ResourceSpec resource)
    {
        var spec = new NodeSpec { Id = "n1", Resources = [this.resource = resource] };
        node = new(new() { Name = "lab", Nodes = [spec] }, spec, boot: 1, TimeSpan.Zero);
    }

    public ResourceStatus Status => node.Status!.Resources[0];

    public Setpoint Setpoint => node.Setpoints[0];

    public void Publish(ResourceUpdate update) =>
        node.Receive(new(new Topics("lab").ResourceSet("n1", resource.Name), update.Encode(), false), now);

    public void Report(ResourceReading reading) => node.SetReading(reading, now);

    public void Stop() => node.Stop(new(now, DateTimeOffset.UnixEpoch + now));

    /// <summary>Runs on with a reading each second, in which the power may be unknown.</summary>
    public void Read(int seconds, double? watts) => Run(seconds, new(resource.Name) { MeasuredWatts = watts });

    public void Run(int seconds, ConverterReading? reading = null)
    {
        for (var end = now + Seconds(seconds); now < end; now += Seconds(1))
        {
            if (reading is not null)
            {
                node.Report(reading, now);
            }

            node.Advance(new(now, DateTimeOffset.UnixEpoch + now));
            node.Output.Clear();
        }
    }
}
