namespace Apportion.Consensus.Cycles;

/// <summary>Names a cycle by who opened it. The highest that a node hears of is the one that it takes part in.</summary>
/// <param name="Counter">One more than any that the opener had seen.</param>
public readonly record struct CycleId(long Counter, string Node, ulong Boot)
{
    public bool Outranks(CycleId other)
    {
        if (Counter != other.Counter)
        {
            return CycleCounter.IsAfter(Counter, other.Counter);
        }

        var order = string.CompareOrdinal(Node, other.Node);
        return order != 0 ? order > 0 : Boot > other.Boot;
    }

    public override string ToString() => $"{Counter}-{Node}-{Boot:x16}";
}
