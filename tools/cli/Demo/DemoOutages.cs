using Apportion.Brokers.Faults;
using Apportion.Consensus;
using Apportion.Contracts.Fleets;
using Apportion.Hosting;

namespace Apportion.Cli.Demo;

/// <summary>Stops the demo's nodes and starts them again, at the times that the fleet file's faults give.</summary>
/// <param name="links">Its clock is that of the faults on links, so that the two kinds keep step.</param>
internal sealed class DemoOutages(Fleet fleet, IReadOnlyDictionary<string, StoppableService> nodes, FaultPlan links, TimeProvider time)
    : Service
{
    /// <summary>A timer cannot wait for months.</summary>
    private static readonly TimeSpan LongestWait = TimeSpan.FromDays(1);

    public override string Name => "outages";

    /// <summary>A node in this process can only be stopped in order. For a power cut, its links are cut, so its goodbye is lost.</summary>
    public static IEnumerable<FaultSpec> Cuts(Fleet fleet) => fleet.NodeFaults
        .Where(fault => fault.Kind == NodeFaultKind.PowerCut)
        .Select(fault => new FaultSpec($"{fault.Node}/*", Cut: true) { Period = fault.Period });

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        foreach (var (due, node, kind) in NodeFault.Changes(fleet.NodeFaults))
        {
            while (due - links.Now is { Ticks: > 0 } left)
            {
                await Task.Delay(Times.Earliest(left, LongestWait), time, stoppingToken);
            }

            nodes[node].Stopped = kind is not null;
        }
    }
}
