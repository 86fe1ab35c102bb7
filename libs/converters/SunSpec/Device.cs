using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.SunSpec;

/// <summary>Where a model lies in a device's registers.</summary>
/// <param name="Length">As the device states it: without the id and the length themselves.</param>
public sealed record ModelLocation(ushort Id, ushort Address, ushort Length);

/// <summary>A SunSpec device whose chain of models has been walked.</summary>
internal sealed class Device(ModbusBus bus, ConverterSpec spec, ushort start, IReadOnlyList<ModelLocation> chain)
{
    private const int MaxModels = 256;

    /// <summary>How much of each known model is read. One request takes it all, so a value and its scale factor belong together.</summary>
    private static readonly Dictionary<ushort, int> Spans =
        PointMap.Known.GroupBy(point => point.Model).ToDictionary(points => points.Key, points => points.Max(point => point.End));

    public ConverterSpec Spec => spec;

    public ushort Start => start;

    public IReadOnlyList<ModelLocation> Chain => chain;

    /// <param name="bases">Where to look for the marker.</param>
    public static async Task<Device> DiscoverAsync(ModbusBus bus, ConverterSpec spec, IEnumerable<ushort> bases, CancellationToken cancel)
    {
        IOException? failure = null;
        var answered = false;
        foreach (var start in bases)
        {
            try
            {
                if (!(await bus.ReadAsync(spec, start, PointMap.Marker.Length, cancel)).SequenceEqual(PointMap.Marker))
                {
                    answered = true;
                    continue;
                }
            }
            catch (IOException error) when (error is NoAnswerException or ModbusException)
            {
                // Some devices meet an address that they lack with silence.
                answered |= IsNoSuchRegister(error);
                failure ??= IsNoSuchRegister(error) ? null : error;
                continue;
            }

            return new(bus, spec, start, await WalkAsync(bus, spec, start, cancel));
        }

        throw !answered && failure is not null ? failure : new IOException(
            $"The device at {spec} speaks Modbus but has no SunSpec marker at {string.Join(", ", bases)}. Check its unit id and settings.");
    }

    /// <summary>Devices answer in order, so once this has had its reply, no late reply to an earlier request can follow.</summary>
    public Task FlushLateRepliesAsync(CancellationToken cancel) => bus.ReadAsync(spec, start, PointMap.Marker.Length, cancel);

    /// <summary>The start of a model, from its id register on. Empty if the device lacks it.</summary>
    public async Task<ushort[]> ReadAsync(ushort model, CancellationToken cancel)
    {
        if (Locate(model) is not { } place)
        {
            return [];
        }

        var count = Math.Min(model == PointMap.Common ? PointMap.Serial.End.Value : Spans[model], PointMap.HeaderSize + place.Length);
        var registers = await bus.ReadAsync(spec, place.Address, count, cancel);
        return registers[0] == model && registers[1] == place.Length
            ? registers
            : throw new IOException($"The device at {spec} no longer has model {model} at register {place.Address}.");
    }

    public Task WriteAsync(ushort model, int offset, ushort[] values, CancellationToken cancel) =>
        bus.WriteAsync(spec, (ushort)(Locate(model)!.Address + offset), values, cancel);

    /// <summary>The first of its kind: a later one belongs to another device behind this one, such as a meter.</summary>
    private ModelLocation? Locate(ushort model) => chain.FirstOrDefault(place => place.Id == model);

    private static bool IsNoSuchRegister(IOException error) => error is ModbusException { Code: <= ExceptionCode.IllegalDataValue };

    private static async Task<List<ModelLocation>> WalkAsync(ModbusBus bus, ConverterSpec spec, ushort start, CancellationToken cancel)
    {
        List<ModelLocation> chain = [];
        var address = start + PointMap.Marker.Length;
        while (chain.Count < MaxModels && address < ushort.MaxValue)
        {
            ushort[] header;
            try
            {
                header = await bus.ReadAsync(spec, (ushort)address, PointMap.HeaderSize, cancel);
            }
            catch (ModbusException error) when (IsNoSuchRegister(error))
            {
                // Not every device ends its chain as the standard says.
                return chain;
            }

            if (header[0] is PointMap.EndOfChain or 0)
            {
                return chain;
            }

            chain.Add(new(header[0], (ushort)address, header[1]));
            address += PointMap.HeaderSize + header[1];
        }

        throw new IOException($"The device at {spec} has a chain of SunSpec models that does not end.");
    }
}
