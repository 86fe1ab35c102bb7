using Apportion.Contracts.Converters;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Simulink;

/// <summary>One-way frames for a Simulink Serial Receive block. Nothing comes back, so nothing is measured.</summary>
internal sealed class SimulinkDriver(Converter converter) : IDriver
{
    public async Task DriveAsync(CancellationToken stop)
    {
        await using var transport = await SerialTransport.OpenAsync(converter.Spec, converter.Time);
        await new FrameWriter(converter, transport, (_, all) => Encode(all)).RunAsync(ReportWorking, stop);
    }

    /// <summary>A frame carries every resource, so there is none until each has a reference.</summary>
    private byte[] Encode(Setpoint?[] all) =>
        all.Contains(null) ? [] : SimulinkFormat.Of(converter.Spec).Encode([.. all.Select(setpoint => setpoint!.Value.Watts)]);

    private void ReportWorking()
    {
        foreach (var resource in converter.Resources)
        {
            converter.Report(new(resource.Name));
        }
    }
}
