using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Fleets;

/// <summary>Finds the fault that counts on a link without a search of them all, since an edge list may give thousands.</summary>
public sealed class FaultIndex
{
    private readonly FaultSpec[] faults;

    // Places in the list, in rising order.
    private readonly Dictionary<(string From, string To), List<int>> onOneLink = [];
    private readonly List<int> withWildcards = [];

    public FaultIndex(IEnumerable<FaultSpec> faults)
    {
        this.faults = [.. faults];
        foreach (var (place, fault) in this.faults.Index())
        {
            if (FaultKeys.NodesOf(fault.Link) is [var a, var b])
            {
                Add(place, a, b);
                Add(place, b, a);
            }
            else
            {
                withWildcards.Add(place);
            }
        }
    }

    /// <inheritdoc cref="FaultSpec.On"/>
    public FaultSpec? On(string from, string to, TimeSpan time)
    {
        var last = LastMatch(withWildcards, from, to, time);
        if (onOneLink.TryGetValue((from, to), out var places))
        {
            last = Math.Max(last, LastMatch(places, from, to, time));
        }

        return last < 0 ? null : faults[last];
    }

    private void Add(int place, string from, string to)
    {
        onOneLink.TryAdd((from, to), []);
        onOneLink[(from, to)].Add(place);
    }

    private int LastMatch(List<int> places, string from, string to, TimeSpan time)
    {
        for (var i = places.Count - 1; i >= 0; i--)
        {
            var fault = faults[places[i]];
            if (fault.Period.Contains(time) && fault.Matches(from, to))
            {
                return places[i];
            }
        }

        return -1;
    }
}
