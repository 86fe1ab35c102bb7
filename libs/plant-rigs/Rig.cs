using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;

namespace Apportion.Converters.Rigs;

/// <summary>The plant at the far end of a serial line, a Modbus TCP connection or UDP, standing in for hardware.</summary>
/// <param name="spec">The protocol, and where the plant itself is: its own end of the line, or the address to listen on.</param>
/// <param name="resources">As SunSpec devices, each answers to the unit id of its own converter.</param>
public sealed class Rig(ConverterSpec spec, IReadOnlyList<ResourceSpec> resources, TimeProvider time)
{
    private static readonly Dictionary<DriverKind, FarEnd> FarEnds = new()
    {
        [DriverKind.Line] = new LineFarEnd(),
        [DriverKind.Simulink] = new SimulinkFarEnd(),
        [DriverKind.Sunspec] = new SunSpecFarEnd(),
        [DriverKind.Udp] = new UdpFarEnd(),
    };

    public static IReadOnlyCollection<int> KnownModels => RegisterImage.KnownModels;

    public RealTimePlant Plant { get; } = new(resources, time);

    /// <summary>The SunSpec models to have. Those for storage go to batteries alone.</summary>
    public IReadOnlyCollection<int> Models { get; init; } = KnownModels;

    internal ConverterSpec Spec => spec;

    internal IReadOnlyList<ResourceSpec> Resources => resources;

    internal TimeProvider Time => time;

    /// <summary>The settings of a rig that stands in for a node's converter. For a simulated one it speaks <c>line</c>.</summary>
    /// <param name="port">Where the user wants the rig, if anywhere.</param>
    /// <exception cref="BadInputException">The port is needed, or the plant does not speak the converter's protocol.</exception>
    public static ConverterSpec SpecFor(ConverterSpec converter, string? port)
    {
        var played = converter.Traits.IsSimulated ? converter with { Driver = DriverKind.Line } : converter;
        return FarEndOf(played).Locate(played, port);
    }

    /// <summary>Serves until <paramref name="stop"/>.</summary>
    /// <param name="ready">Called once the port is open.</param>
    /// <exception cref="OperationFailedException">The port is missing, busy or lost.</exception>
    public async Task RunAsync(Action ready, CancellationToken stop)
    {
        try
        {
            await FarEndOf(spec).ServeAsync(this, ready, stop);
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // Serving has no other normal end.
        }
        catch (IOException error)
        {
            throw new OperationFailedException(error.Message, error);
        }
        catch (SocketException error)
        {
            throw new OperationFailedException($"Cannot listen on {spec.Bus}: {error.Message}.", error);
        }
    }

    private static FarEnd FarEndOf(ConverterSpec spec) => FarEnds.GetValueOrDefault(spec.Driver)
        ?? throw new BadInputException($"The plant does not speak the protocol of the {spec.Driver.ToString().ToLowerInvariant()} driver.");
}
