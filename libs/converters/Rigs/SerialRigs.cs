using System.Runtime.CompilerServices;
using Apportion.Contracts.Converters;
using Apportion.Contracts.Fleets;
using Apportion.Converters.Wires;

namespace Apportion.Converters.Rigs;

/// <summary>The converter's end of the <c>line</c> and <c>simulink</c> protocols.</summary>
internal static class SerialRigs
{
    public static async Task ServeLineAsync(Wire wire, Bench bench, TimeSpan defaultHold, CancellationToken stop)
    {
        var decoder = new LineDecoder();
        await foreach (var value in BytesOf(wire, stop))
        {
            if (decoder.Push(value) is RefFrame { Setpoint: var setpoint } frame && bench.Use((plant, _) => plant.Has(setpoint.Resource)))
            {
                bench.Use((plant, now) => plant.Command(now, setpoint, frame.Hold ?? defaultHold));
                await wire.WriteAsync(new AckFrame(frame.Sequence, bench.Read(setpoint.Resource)).Encode(), stop);
            }
        }
    }

    public static async Task ServeSimulinkAsync(
        Wire wire, Bench bench, SimulinkFormat format, IReadOnlyList<ResourceSpec> resources, CancellationToken stop)
    {
        var watts = new double[resources.Count];
        var window = new Queue<byte>();
        await foreach (var value in BytesOf(wire, stop))
        {
            window.Enqueue(value);
            if (format.TryDecode([.. window], watts))
            {
                window.Clear();
                foreach (var (resource, asked) in resources.Zip(watts))
                {
                    bench.Use((plant, now) => plant.Command(now, new(resource.Name, asked)));
                }
            }
            else if (window.Count == format.FrameBytes(watts.Length))
            {
                window.Dequeue();
            }
        }
    }

    private static async IAsyncEnumerable<byte> BytesOf(Wire wire, [EnumeratorCancellation] CancellationToken stop)
    {
        var buffer = new byte[LineFrame.MaxBytes];
        while (true)
        {
            var count = await wire.ReadAsync(buffer, stop);
            for (var i = 0; i < count; i++)
            {
                yield return buffer[i];
            }
        }
    }
}
