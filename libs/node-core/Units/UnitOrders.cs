using Apportion.Contracts.Messages;

namespace Apportion.Control.Nodes.Units;

/// <summary>What one unit is told.</summary>
/// <param name="Sign">1 to supply, -1 to draw and 0 to stop.</param>
/// <param name="MayStart">False if the order is only good for running on.</param>
internal readonly record struct UnitOrder(int Sign, bool MayStart);

/// <summary>The aggregator's last <see cref="UnitCommand"/>, and how long it counts.</summary>
/// <param name="lease">A running unit rides through as long an outage of the aggregator as the demand does.</param>
internal sealed class UnitOrders(ulong boot, TimeSpan lease)
{
    /// <summary>Only a command that answers a status as young as this starts a unit.</summary>
    private static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(5);

    private UnitCommand? last;

    public static UnitOrders None => new(boot: 0, lease: default);

    /// <returns>Why the command was not taken, or null.</returns>
    public string? Receive(UnitCommand command, TimeSpan now)
    {
        var ageSeconds = now.TotalSeconds - command.UptimeS;
        if (command.Boot != BootId.Format(boot) || ageSeconds < 0 || ageSeconds > MaxAge.TotalSeconds || command.UptimeS < last?.UptimeS)
        {
            return "this command for its units is stale.";
        }

        last = command;
        return null;
    }

    /// <param name="isServing">Whether the node serves a demand.</param>
    public UnitOrder For(string resource, bool isServing, TimeSpan now)
    {
        if (last is null)
        {
            return default;
        }

        var age = now - TimeSpan.FromSeconds(last.UptimeS);
        var isFresh = age <= MaxAge;
        if (!isFresh && !(isServing && age <= lease))
        {
            return default;
        }

        if (last.Supply.Contains(resource))
        {
            return new(1, isFresh && isServing);
        }

        return last.Draw.Contains(resource) ? new(-1, isFresh && isServing) : default;
    }
}
