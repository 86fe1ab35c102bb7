using Apportion.Contracts.Converters;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Rigs;

/// <summary>Obeys each <c>$REF</c> for one of the plant's resources, and answers it with an <c>$ACK</c>.</summary>
internal sealed class LineFarEnd : FarEnd
{
    public override async Task ServeAsync(Rig rig, Action ready, CancellationToken stop)
    {
        await using var transport = await SerialTransport.OpenAsync(rig.Spec, rig.Time);
        ready();
        var decoder = new LineDecoder();
        await foreach (var value in BytesOf(transport, stop))
        {
            if (decoder.Push(value) is RefFrame frame && rig.Plant.Use((plant, _) => plant.Has(frame.Setpoint.Resource)))
            {
                rig.Plant.Use((plant, now) => plant.Command(now, frame.Setpoint, frame.Hold ?? rig.Spec.Hold));
                await transport.WriteAsync(new AckFrame(frame.Sequence, rig.Plant.Read(frame.Setpoint.Resource)).Encode(), stop);
            }
        }
    }
}
