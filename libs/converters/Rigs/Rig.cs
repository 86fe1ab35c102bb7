using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Apportion.Converters.Wires;

namespace Apportion.Converters.Rigs;

/// <summary>The plant at the far end of a serial line or a Modbus TCP connection, standing in for hardware.</summary>
/// <param name="spec">The protocol, and where the plant itself is: its own end of the line, or the address to listen on.</param>
/// <param name="resources">As SunSpec devices, each answers to the unit id of its own converter.</param>
public sealed class Rig(ConverterSpec spec, IReadOnlyList<ResourceSpec> resources, TimeProvider time)
{
    private static readonly TimeSpan TimerResolution = TimeSpan.FromMilliseconds(100);

    public static IReadOnlyCollection<int> KnownModels => RegisterImage.KnownModels;

    public Bench Bench { get; } = new(resources, time);

    /// <summary>The SunSpec models to have. Those for storage go to batteries alone.</summary>
    public IReadOnlyCollection<int> Models { get; init; } = KnownModels;

    /// <summary>Serves until <paramref name="stop"/>.</summary>
    /// <param name="ready">Called once the port is open.</param>
    /// <exception cref="OperationFailedException">The port is missing, busy or lost.</exception>
    public async Task RunAsync(Action ready, CancellationToken stop)
    {
        try
        {
            await (spec.Driver == DriverKind.Sunspec ? ServeModbusAsync(ready, stop) : ServeFramesAsync(ready, stop));
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The only way in which serving ends well.
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            throw new OperationFailedException(
                error is IOException ? error.Message : $"Cannot listen on {spec.Bus}: {error.Message}.", error);
        }
    }

    private async Task ServeFramesAsync(Action ready, CancellationToken stop)
    {
        await using var wire = await SerialWire.OpenAsync(spec, time);
        ready();
        await (spec.Driver == DriverKind.Simulink
            ? SerialRigs.ServeSimulinkAsync(wire, Bench, spec.Simulink, resources, stop)
            : SerialRigs.ServeLineAsync(wire, Bench, spec.Hold, stop));
    }

    private async Task ServeModbusAsync(Action ready, CancellationToken stop)
    {
        var devices = resources.Select(resource => new SunSpecRig(Bench, resource, Models)).ToList();
        var server = new ModbusServer(
            resources.Zip(devices).ToDictionary(pair => pair.First.Converter.Unit, IRegisters (pair) => pair.Second));
        await using var timers = time.CreateTimer(
            _ => devices.ForEach(device => Bench.Use(device.Expire)), null, TimerResolution, TimerResolution);
        if (spec.Host is { } address)
        {
            using var listener = new TcpListener(IPAddress.Parse(address), spec.TcpPort);
            listener.Start();
            ready();
            await server.ServeAsync(listener, stop);
        }
        else
        {
            await using var wire = await SerialWire.OpenAsync(spec, time);
            ready();
            await server.ServeAsync(wire, stop);
        }
    }
}
