namespace Apportion.Contracts.Messages;

/// <summary>The units of one node that are to run, from the aggregator. The node's other units are to stop.</summary>
/// <remarks>
/// It names the status that it answers. The node finds the command's age from that on its own monotonic clock, so no broker, queue
/// or wrong clock can make an old command look new.
/// </remarks>
/// <param name="Boot">With <paramref name="UptimeS"/>, as in that status.</param>
public sealed record UnitCommand(string Boot, double UptimeS, IReadOnlyList<string> Supply, IReadOnlyList<string> Draw) : Message
{
    internal override bool IsSound() => Supply.Concat(Draw).All(name => Names.IsValid(name));
}
