namespace Apportion.Benchmarks;

/// <summary>One benchmark, in one file. The program finds every subclass by itself.</summary>
internal abstract class Benchmark
{
    /// <summary>What selects it on the command line, as does any beginning of it.</summary>
    public abstract string Name { get; }

    /// <summary>What it measures, and against what.</summary>
    public abstract string Summary { get; }

    /// <summary>It takes so long that it runs only when named in full.</summary>
    public virtual bool IsLong => false;

    public abstract IAsyncEnumerable<Row> RunAsync();
}
