using System.Net;
using Apportion.Contracts.Converters;

namespace Apportion.Contracts.Fleets;

/// <summary>The <c>udp</c> driver's own settings. The simulator's address is the host and port of the converter.</summary>
public sealed record UdpSettings : DriverSettings
{
    public IPAddress ListenAddress { get; init; } = IPAddress.Loopback;

    public int ListenPort { get; init; }

    /// <summary>Whether the simulator may send from another port than the one on which it receives.</summary>
    public bool AcceptsAnySourcePort { get; init; }

    /// <summary>Whether the simulator's datagrams have one more value at their end, which is the grid's frequency in hertz.</summary>
    public bool HasFrequency { get; init; }

    public DatagramFormat Format { get; init; } = new();

    public static UdpSettings Of(ConverterSpec spec) => spec.Settings as UdpSettings ?? new();
}
