namespace Apportion.Hosting;

/// <summary>Something that a <see cref="ServiceHost"/> runs, alone or beside others.</summary>
public interface IService
{
    /// <summary>Its name in <c>/healthz</c>, such as <c>aggregator</c> or <c>node/lis1</c>.</summary>
    string Name { get; }

    /// <summary>What keeps it from delivering now, a sentence each; none when it is healthy. Read from any thread.</summary>
    IReadOnlyList<string> Problems { get; }

    /// <summary>Runs until told to stop, then says its goodbyes. An exception stops the whole host.</summary>
    Task RunAsync(CancellationToken stopping);
}
