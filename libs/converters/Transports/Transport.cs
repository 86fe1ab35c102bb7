namespace Apportion.Converters.Transports;

/// <summary>A two-way stream of bytes. Any failure is an <see cref="IOException"/> whose message is fit for a user.</summary>
internal abstract class Transport : IAsyncDisposable
{
    /// <summary>Waits for at least one byte.</summary>
    public abstract ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancel);

    public abstract ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancel);

    public abstract ValueTask DisposeAsync();
}
