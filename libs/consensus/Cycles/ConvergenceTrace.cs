using Apportion.Consensus.Offers;

namespace Apportion.Consensus.Cycles;

/// <summary>A node's ratios by iteration: the paper's figure 6. A long cycle is thinned evenly, so that its size is bounded.</summary>
internal sealed class ConvergenceTrace(int maxPoints)
{
    private readonly List<(int Iteration, Masses Ratios)> points = [];
    private int stride = 1;

    public IReadOnlyList<(int Iteration, Masses Ratios)> Points => points;

    public void Add(int iteration, in Masses ratios)
    {
        if (points.Count == maxPoints)
        {
            stride *= 2;
            points.RemoveAll(point => point.Iteration % stride != 0);
        }

        if (iteration % stride == 0)
        {
            points.Add((iteration, ratios));
        }
    }
}
