using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.SunSpec;

/// <summary>Where a model lies in a device's registers.</summary>
/// <param name="Length">As the device states it: without the id and the length themselves.</param>
public sealed record ModelPlace(ushort Id, ushort Address, ushort Length);

/// <summary>A SunSpec device whose chain of models has been walked.</summary>
internal sealed class Device(ModbusBus bus, ConverterSpec spec, ushort start, IReadOnlyList<ModelPlace> chain)
{
    private const int MaxModels = 256;

    /// <summary>How much of each known model is read. One request takes it all, so a value and its scale factor belong together.</summary>
    private static readonly Dictionary<ushort, int> Spans =
        Map.Known.GroupBy(point => point.Model).ToDictionary(points => points.Key, points => points.Max(point => point.End));

    public ConverterSpec Spec => spec;

    public ushort Start => start;

    public IReadOnlyList<ModelPlace> Chain => chain;

    /// <param name="bases">Where to look for the marker.</param>
    public static async Task<Device> DiscoverAsync(ModbusBus bus, ConverterSpec spec, IEnumerable<ushort> bases, CancellationToken cancel)
    {
        IOException? failure = null;
        var answered = false;
        foreach (var start in bases)
        {
            try
            {
                if (!(await bus.ReadAsync(spec, start, Map.Marker.Length, cancel)).SequenceEqual(Map.Marker))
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
    public Task CatchUpAsync(CancellationToken cancel) => bus.ReadAsync(spec, start, Map.Marker.Length, cancel);

    /// <summary>The start of a model, from its id register on. Empty if the device lacks it.</summary>
    public async Task<ushort[]> ReadAsync(ushort model, CancellationToken cancel)
    {
        if (Place(model) is not { } place)
        {
            return [];
        }

        var count = Math.Min(model == Map.Common ? Map.Serial.End.Value : Spans[model], Map.HeaderSize + place.Length);
        var registers = await bus.ReadAsync(spec, place.Address, count, cancel);
        return registers[0] == model && registers[1] == place.Length
            ? registers
            : throw new IOException($"The device at {spec} no longer has model {model} at register {place.Address}.");
    }

    public Task WriteAsync(ushort model, int offset, ushort[] values, CancellationToken cancel) =>
        bus.WriteAsync(spec, (ushort)(Place(model)!.Address + offset), values, cancel);

    /// <summary>The first of its kind: a later one belongs to another device behind this one, such as a meter.</summary>
    private ModelPlace? Place(ushort model) => chain.FirstOrDefault(place => place.Id == model);

    private static bool IsNoSuchRegister(IOException error) => error is ModbusException { Refusal: <= Refusal.IllegalValue };

    private static async Task<List<ModelPlace>> WalkAsync(ModbusBus bus, ConverterSpec spec, ushort start, CancellationToken cancel)
    {
        List<ModelPlace> chain = [];
        var address = start + Map.Marker.Length;
        while (chain.Count < MaxModels && address < ushort.MaxValue)
        {
            ushort[] header;
            try
            {
                header = await bus.ReadAsync(spec, (ushort)address, Map.HeaderSize, cancel);
            }
            catch (ModbusException error) when (IsNoSuchRegister(error))
            {
                // Not every device ends its chain as the standard says.
                return chain;
            }

            if (header[0] is Map.EndOfChain or 0)
            {
                return chain;
            }

            chain.Add(new(header[0], (ushort)address, header[1]));
            address += Map.HeaderSize + header[1];
        }

        throw new IOException($"The device at {spec} has a chain of SunSpec models that does not end.");
    }
}
