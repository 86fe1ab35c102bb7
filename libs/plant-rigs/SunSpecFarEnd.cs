using System.Net;
using System.Net.Sockets;
using Apportion.Contracts;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Rigs;

/// <summary>Serves each resource as a <see cref="SunSpecDevice"/>, over Modbus TCP or RTU.</summary>
internal sealed class SunSpecFarEnd : FarEnd
{
    private static readonly TimeSpan TimerResolution = TimeSpan.FromMilliseconds(100);

    public override ConverterSpec Locate(ConverterSpec converter, string? port) =>
        OnNetwork(converter, port) ?? base.Locate(converter, port);

    public override async Task ServeAsync(Rig rig, Action ready, CancellationToken stop)
    {
        if (rig.Resources.DistinctBy(resource => resource.Converter.Unit).Count() < rig.Resources.Count)
        {
            throw new BadInputException("The plant has no hybrid inverter. Give its PV and its battery a unit each.");
        }

        var devices = rig.Resources.Select(resource => new SunSpecDevice(rig.Plant, resource, rig.Models)).ToList();
        var server = new ModbusServer(
            rig.Resources.Zip(devices).ToDictionary(pair => pair.First.Converter.Unit, IRegisters (pair) => pair.Second));
        await using var timers = rig.Time.CreateTimer(
            _ => devices.ForEach(device => rig.Plant.Use(device.Expire)), null, TimerResolution, TimerResolution);
        if (rig.Spec.Host is { } address)
        {
            using var listener = new TcpListener(IPAddress.Parse(address), rig.Spec.TcpPort);
            listener.Start();
            ready();
            await server.ServeAsync(listener, stop);
        }
        else
        {
            await using var transport = await SerialTransport.OpenAsync(rig.Spec, rig.Time);
            ready();
            await server.ServeAsync(transport, stop);
        }
    }
}
