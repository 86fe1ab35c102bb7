using Apportion.Consensus.Demands;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Contracts.Messages;
using static System.FormattableString;

namespace Apportion.Control.Nodes;

/// <summary>The frequency of the grid, as one node knows it.</summary>
/// <remarks>
/// The node's topic comes first, and then its converters in the order of the fleet file. The first with a fresh and possible value is
/// used. Taking the newest value instead would make the power jump between two instruments that differ by a few millihertz.
/// </remarks>
internal sealed class GridFrequency(NodeSpec node)
{
    private static readonly TimeSpan MaxAge = TimeSpan.FromSeconds(5);

    private readonly Source[] sources = [new(Resource: null), .. node.Resources.Select(resource => new Source(resource.Name))];
    private Source? used;
    private Source? lastHeard;

    /// <summary>As of the last <see cref="Advance"/>. Null if it is unknown.</summary>
    public double? Hz => used?.Hz;

    /// <summary>When <see cref="Hz"/> goes stale.</summary>
    public TimeSpan DueAt => used?.StaleAt ?? TimeSpan.MaxValue;

    /// <summary>Takes a payload of the node's topic.</summary>
    /// <returns>Why it is of no use, or null.</returns>
    public string? Receive(byte[] payload, TimeSpan now)
    {
        var topic = sources[0];
        if (FrequencyUpdate.TryParse(payload, out var update, out var reason))
        {
            return Take(topic, update.Hz, now);
        }

        Invalidate(topic, "Its last frequency was not a number.");
        return reason;
    }

    /// <returns>Why the reading's frequency is of no use, or null.</returns>
    public string? Report(ConverterReading reading, TimeSpan now)
    {
        if (reading.FrequencyHz is not { } hz)
        {
            return null;
        }

        return Array.Find(sources, source => source.Resource == reading.Resource) is { } converter ? Take(converter, hz, now) : null;
    }

    public void Advance(TimeSpan now)
    {
        used = null;
        foreach (var source in sources)
        {
            if (source.Hz is not null && now < source.StaleAt)
            {
                used = source;
                return;
            }
        }
    }

    /// <summary>Why the node cannot follow a curve, or null if it can. The text holds no reading, so it changes with the cause.</summary>
    public string? FaultWith(FrequencyCurve curve)
    {
        if (curve.WattsAt(Hz) is not null)
        {
            return null;
        }

        return $"{Cause()} It serves the plain demand.";
    }

    private string Cause()
    {
        if (Hz is not null)
        {
            return Invariant($"Its frequency is more than {FrequencyCurve.MarginHz} Hz beyond the ends of the curve.");
        }

        if (lastHeard is null)
        {
            return "It has no frequency: no converter reports one, and none has come on its frequency/set topic.";
        }

        return lastHeard.Problem ?? Invariant($"Its frequency is stale: none has come for {MaxAge.TotalSeconds} s.");
    }

    private string? Take(Source source, double hz, TimeSpan now)
    {
        if (hz is not (>= FrequencyCurve.MinHz and <= FrequencyCurve.MaxHz))
        {
            Invalidate(source, "Its last frequency was impossible.");
            return Invariant($"A frequency of {hz:G6} Hz is impossible, so it is unknown.");
        }

        lastHeard = source;
        source.Hz = hz;
        source.StaleAt = now + MaxAge;
        source.Problem = null;
        return null;
    }

    /// <summary>An instrument that has just said something impossible no longer stands for what it said before.</summary>
    private void Invalidate(Source source, string problem)
    {
        lastHeard = source;
        source.Hz = null;
        source.Problem = problem;
    }

    /// <param name="Resource">Null for the node's topic.</param>
    private sealed record Source(string? Resource)
    {
        public double? Hz { get; set; }

        public TimeSpan StaleAt { get; set; }

        public string? Problem { get; set; }
    }
}
