using Apportion.Contracts.Converters;

namespace Apportion.Contracts.Fleets;

public enum DriverKind
{
    Simulated,
    Line,
    Simulink,
    Sunspec,
}

public enum SerialParity
{
    None,
    Even,
    Odd,
}

/// <summary>How a node reaches a converter, and how gently it must be treated.</summary>
public sealed record ConverterSpec
{
    public const int MinBaud = 50;
    public const int MaxBaud = 4_000_000;
    public const int MaxStopBits = 2;
    public const int MaxSerialUnit = 247;
    public const double MinReplySeconds = 0.05;
    public const double MaxReplySeconds = 10;

    private readonly int? baud;
    private readonly TimeSpan? hold;
    private readonly TimeSpan? minInterval;
    private readonly double? deadbandWatts;

    public DriverKind Driver { get; init; } = DriverKind.Simulated;

    /// <summary>The serial device.</summary>
    public string? Port { get; init; }

    public int Baud { get => baud ?? (IsSunSpec ? 9600 : 115200); init => baud = value; }

    public SerialParity Parity { get; init; }

    public int StopBits { get; init; } = 1;

    /// <summary>With <see cref="TcpPort"/>, where a Modbus TCP device listens.</summary>
    public string? Host { get; init; }

    public int TcpPort { get; init; } = 502;

    /// <summary>The Modbus unit id, which tells the devices on one bus apart.</summary>
    public byte Unit { get; init; } = 1;

    /// <summary>How long the converter keeps a reference that is not sent again.</summary>
    public TimeSpan Hold { get => hold ?? TimeSpan.FromSeconds(IsSunSpec ? 30 : 3); init => hold = value; }

    /// <summary>How long after its request a reply still counts.</summary>
    public TimeSpan ReplyTimeout { get; init; } = TimeSpan.FromSeconds(1);

    /// <summary>Whether a <c>line</c> converter is withdrawn until its first reply. Otherwise it may be a rig that only listens.</summary>
    public bool RequireReplies { get; init; }

    /// <summary>A change no larger than this waits for the next refresh.</summary>
    public double DeadbandWatts { get => deadbandWatts ?? (IsSunSpec ? 10 : 0); init => deadbandWatts = value; }

    /// <summary>The least time between two changes of a reference.</summary>
    public TimeSpan MinInterval { get => minInterval ?? TimeSpan.FromSeconds(IsSunSpec ? 1 : 0); init => minInterval = value; }

    /// <summary>The fastest that a written reference may move.</summary>
    public double? RampWattsPerSecond { get; init; }

    /// <summary>How long the converter may take to start following a reference. It is not judged sooner.</summary>
    public TimeSpan Delay { get; init; } = TimeSpan.FromSeconds(3);

    /// <summary>How far it may miss its reference and still count as following it. By default 1 to 2.5 % of its rating.</summary>
    public double? ToleranceWatts { get; init; }

    public SimulinkFormat Simulink { get; init; } = new();

    /// <summary>The serial port or TCP endpoint, which Modbus devices may share. Null for the simulated plant.</summary>
    public string? Bus => Host is null ? Port : $"{Host}:{TcpPort}";

    /// <summary>Inverters have slow buses and may keep each write in flash, so their defaults are gentler.</summary>
    private bool IsSunSpec => Driver == DriverKind.Sunspec;

    /// <summary>Where the converter is, as a user would name it.</summary>
    public override string ToString() =>
        Host is not null ? $"modbus://{Bus}/{Unit}" : IsSunSpec ? $"{Port} unit {Unit}" : Port ?? "the simulated plant";
}
