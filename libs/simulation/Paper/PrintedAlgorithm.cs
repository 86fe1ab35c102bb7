using Apportion.Contracts.Fleets;

namespace Apportion.Simulation.Paper;

/// <summary>
/// The paper's Algorithm 1 exactly as printed, in its symbols, as a baseline: nodes step together, each link has a constant delay, and
/// nothing repairs a lost message. Nothing that dispatches power uses it.
/// </summary>
/// <param name="Diameter">D.</param>
/// <param name="MaxDelay">Tau-bar.</param>
/// <param name="Tolerance">Rho.</param>
public sealed record PrintedAlgorithm(int Diameter, int MaxDelay, double Tolerance)
{
    /// <summary>The share of messages that never arrive. The paper assumes 0.</summary>
    public double Loss { get; init; }

    /// <summary>In place of <see cref="Loss"/>, the share that is lost from one node to another, each by its place in the graph.</summary>
    public Func<int, int, double>? LossOnLink { get; init; }

    /// <summary>A node that has not stopped after so many iterations counts as never stopping.</summary>
    public int MaxIterations { get; init; } = 3000;

    /// <summary>Hears a node's place, an iteration from 0 on, and the node's r/s after it.</summary>
    public Action<int, int, double>? RatioObserver { get; init; }

    /// <summary>Runs one cycle. The seed draws each link's delay, from 0 to <see cref="MaxDelay"/>, and the losses.</summary>
    /// <param name="entry">The demand circulation nodes.</param>
    /// <returns>Each node's reference, or null for a node that never stops.</returns>
    public IReadOnlyList<PrintedResult?> Run(
        FleetGraph graph, IReadOnlyList<(double Min, double Max)> limitsWatts, IReadOnlyList<int> entry, double demandWatts, int seed)
    {
        var random = new Random(seed);
        var units = limitsWatts
            .Select((limits, i) => new Unit(limits, entry.Contains(i) ? demandWatts / entry.Count : 0, graph.Neighbours[i].Count))
            .ToArray();
        var links = graph.Neighbours
            .SelectMany((neighbours, i) =>
                neighbours.Select(j => new Link(units[j], units[i], random.Next(MaxDelay + 1), LossOnLink?.Invoke(j, i) ?? Loss)))
            .ToArray();
        var byReceiver = links.ToLookup(link => link.To);
        var linksInto = Array.ConvertAll(units, unit => byReceiver[unit].ToArray());
        foreach (var (i, unit) in units.Index())
        {
            RatioObserver?.Invoke(i, 0, unit.R / unit.S);
        }

        for (var k = 0; k < MaxIterations && units.Any(unit => unit.Result is null); k++)
        {
            foreach (var link in links)
            {
                link.Carry(link.From.Result is null && random.NextDouble() >= link.Loss ? link.From.Emitted : null);
            }

            foreach (var (i, unit) in units.Index().Where(each => each.Item.Result is null))
            {
                Step(unit, linksInto[i], k);
                RatioObserver?.Invoke(i, k + 1, unit.R / unit.S);
            }
        }

        return [.. units.Select(unit => unit.Result)];
    }

    private void Step(Unit unit, Link[] links, int k)
    {
        // Equations 5 and 6.
        unit.R = (unit.Weight * unit.R) + links.Sum(link => link.Arrived?.R ?? 0);
        unit.S = (unit.Weight * unit.S) + links.Sum(link => link.Arrived?.S ?? 0);
        if ((k + 1) % (1 + MaxDelay) == 0)
        {
            // Equations 10 and 11. A checkpoint starts these afresh: were values from before it to count, no node would ever stop.
            foreach (var heard in links.Select(link => link.Newest).OfType<Emission>().Where(heard => heard.Theta == unit.Theta))
            {
                (unit.Z, unit.Y) = (Math.Max(unit.Z, heard.Z), Math.Min(unit.Y, heard.Y));
            }
        }

        if (k + 1 == unit.Theta * ((Diameter * (1 + MaxDelay)) + MaxDelay))
        {
            if (unit.Z - unit.Y < Tolerance)
            {
                unit.Result = new(unit.Limits.Min + (unit.R / unit.S * (unit.Limits.Max - unit.Limits.Min)), k + 1);
            }
            else
            {
                unit.Z = unit.Y = unit.R / unit.S;
                unit.Theta++;
            }
        }

        unit.Emit();
    }

    /// <summary>One message, with r and s already weighted.</summary>
    private sealed record Emission(double R, double S, double Z, double Y, int Theta);

    private sealed class Unit
    {
        public Unit((double Min, double Max) limits, double demandShare, int neighbours)
        {
            (Limits, Weight) = (limits, 1.0 / (neighbours + 1));
            (R, S) = (demandShare - limits.Min, limits.Max - limits.Min);
            Z = Y = R / S;
            Emit();
        }

        public (double Min, double Max) Limits { get; }

        /// <summary>Remark 1.</summary>
        public double Weight { get; }

        public double R { get; set; }

        public double S { get; set; }

        public double Z { get; set; }

        public double Y { get; set; }

        public int Theta { get; set; } = 1;

        public Emission? Emitted { get; private set; }

        public PrintedResult? Result { get; set; }

        public void Emit() => Emitted = new(Weight * R, Weight * S, Z, Y, Theta);
    }

    private sealed class Link(Unit from, Unit to, int delay, double loss)
    {
        private readonly Queue<Emission?> inFlight = new(new Emission?[delay]);

        public Unit From => from;

        public Unit To => to;

        public double Loss => loss;

        public Emission? Arrived { get; private set; }

        public Emission? Newest { get; private set; }

        public void Carry(Emission? sent)
        {
            inFlight.Enqueue(sent);
            Arrived = inFlight.Dequeue();
            Newest = Arrived ?? Newest;
        }
    }
}

/// <summary>What a node of <see cref="PrintedAlgorithm"/> stops with.</summary>
public sealed record PrintedResult(double ReferenceWatts, int Iterations);
