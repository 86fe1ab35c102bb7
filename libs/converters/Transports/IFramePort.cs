namespace Apportion.Converters.Transports;

/// <summary>Where a <see cref="FrameWriter"/> sends its frames. Any failure is an <see cref="IOException"/>.</summary>
internal interface IFramePort
{
    ValueTask WriteAsync(ReadOnlyMemory<byte> bytes, CancellationToken cancel);

    /// <summary>How long so many bytes keep the port busy.</summary>
    TimeSpan TimeFor(double bytes) => TimeSpan.Zero;

    /// <summary>Fails if the port no longer leads to the converter.</summary>
    void CheckPath()
    {
    }
}
