using System.ComponentModel;
using Apportion.Contracts.Converters;

namespace Apportion.Contracts.Fleets;

public enum SerialParity
{
    None,
    Even,
    Odd,
}

/// <summary>Settings that only one driver reads. They compare by value, since resources with equal converters share one.</summary>
public abstract record DriverSettings
{
    /// <summary>The driver's traits where the settings change them.</summary>
    internal DriverTraits? Traits { get; init; }
}

/// <summary>How a node reaches a converter, and how often and how fast its reference may change. Defaults come from the driver.</summary>
public sealed record ConverterSpec
{
    public const int MinBaud = 50;
    public const int MaxBaud = 4_000_000;
    public const int MaxStopBits = 2;
    public const int MaxSerialUnit = 247;
    public const double MinReplySeconds = 0.05;
    public const double MaxReplySeconds = 10;
    public const double MinPollSeconds = 0.005;
    public const double MaxPollSeconds = 0.5;

    private readonly int? baud;
    private readonly TimeSpan? hold;
    private readonly TimeSpan? minInterval;
    private readonly double? deadbandWatts;

    public DriverKind Driver { get; init; } = DriverKind.Simulated;

    public DriverTraits Traits => Settings?.Traits ?? Definition.Traits;

    /// <summary>The serial device.</summary>
    public string? Port { get; init; }

    public int Baud { get => baud ?? Definition.DefaultBaud; init => baud = value; }

    public SerialParity Parity { get; init; }

    public int StopBits { get; init; } = 1;

    /// <summary>Whether DTR is raised. Firmware on USB takes that to mean that somebody is listening.</summary>
    public bool Dtr { get; init; } = true;

    /// <summary>Whether RTS is raised.</summary>
    public bool Rts { get; init; } = true;

    /// <summary>Whether the bytes pass through System.IO.Ports on Linux too, as they do elsewhere.</summary>
    public bool UsesPortStream { get; init; }

    /// <summary>With <see cref="TcpPort"/>, where a device on the network listens.</summary>
    public string? Host { get; init; }

    /// <summary>For the <c>udp</c> driver, this is a UDP port.</summary>
    public int TcpPort { get; init; } = 502;

    /// <summary>How long a Modbus device ignores requests on a new connection.</summary>
    public TimeSpan ConnectDelay { get; init; }

    /// <summary>The Modbus unit id, which tells the devices on one bus apart.</summary>
    public byte Unit { get; init; } = 1;

    /// <summary>How long the converter keeps a reference that is not sent again.</summary>
    public TimeSpan Hold { get => hold ?? Definition.DefaultHold; init => hold = value; }

    /// <summary>How long after its request a reply still counts.</summary>
    public TimeSpan ReplyTimeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>How often a converter that answers each reference is sent one, if that is to be more often than its hold needs.</summary>
    public TimeSpan? PollInterval { get; init; }

    /// <summary>Whether the converter is withdrawn until its first reply. Otherwise it may be a rig that only listens.</summary>
    public bool RequireReplies { get; init; }

    /// <summary>A change no larger than this waits for the next refresh.</summary>
    public double DeadbandWatts { get => deadbandWatts ?? Definition.DefaultDeadbandWatts; init => deadbandWatts = value; }

    /// <summary>The least time between two changes of a reference.</summary>
    public TimeSpan MinInterval { get => minInterval ?? Definition.DefaultMinInterval; init => minInterval = value; }

    /// <summary>The fastest that a written reference may move.</summary>
    public double? RampWattsPerSecond { get; init; }

    /// <summary>How long the converter may take to start following a reference. It is not judged sooner.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How far it may miss its reference and still count as following it. By default 1 to 2.5 % of its rating.</summary>
    public double? ToleranceWatts { get; init; }

    /// <summary>The driver's own settings, of a type that the driver declares. Null if it has none, or for its defaults.</summary>
    public DriverSettings? Settings { get; init; }

    [EditorBrowsable(EditorBrowsableState.Never)]
    public SimulinkFormat Simulink { get => SimulinkFormat.Of(this); init => Settings = value; }

    /// <summary>The serial port or network endpoint, which several resources may share. Null for the simulated plant.</summary>
    public string? Bus => Host is null ? Port : $"{Host}:{TcpPort}";

    /// <inheritdoc cref="DriverDefinition.Advise"/>
    public string? Advice => Definition.Advise(this);

    internal DriverDefinition Definition => DriverCatalog.Of(Driver);

    /// <summary>Says where the converter is, as a user would name it.</summary>
    public override string ToString() => Definition.Describe(this);
}
