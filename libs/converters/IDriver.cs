namespace Apportion.Converters;

/// <summary>Speaks one protocol to one <see cref="Converter"/>.</summary>
internal interface IDriver
{
    /// <summary>How long a driver is waited for after the stop. A node must exit within 2 s, and needs the rest itself.</summary>
    static readonly TimeSpan StopTimeout = TimeSpan.FromMilliseconds(1500);

    /// <summary>Connects, writes setpoints and reports readings until <paramref name="stop"/>, then writes the last ones.</summary>
    /// <remarks>Returning says that the last ones were sent, and acknowledged if the converter is one that answers.</remarks>
    /// <exception cref="IOException">The converter is out of reach. The message becomes its fault, and this is called again.</exception>
    Task DriveAsync(CancellationToken stop);
}
