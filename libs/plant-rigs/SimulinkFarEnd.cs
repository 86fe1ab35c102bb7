using Apportion.Contracts.Converters;
using Apportion.Converters.Transports;

namespace Apportion.Converters.Rigs;

/// <summary>Obeys each frame as a model behind a Serial Receive block would: with no reply, and with no hold time.</summary>
internal sealed class SimulinkFarEnd : FarEnd
{
    public override async Task ServeAsync(Rig rig, Action ready, CancellationToken stop)
    {
        await using var transport = await SerialTransport.OpenAsync(rig.Spec, rig.Time);
        ready();
        var format = SimulinkFormat.Of(rig.Spec);
        var watts = new double[rig.Resources.Count];
        var window = new Queue<byte>();
        await foreach (var value in BytesOf(transport, stop))
        {
            window.Enqueue(value);
            if (format.TryDecode([.. window], watts))
            {
                window.Clear();
                foreach (var (resource, asked) in rig.Resources.Zip(watts))
                {
                    rig.Plant.Use((plant, now) => plant.Command(now, new(resource.Name, asked)));
                }
            }
            else if (window.Count == format.FrameBytes(watts.Length))
            {
                window.Dequeue();
            }
        }
    }
}
