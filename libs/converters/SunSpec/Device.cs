using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;

namespace Apportion.Converters.SunSpec;

/// <summary>Where a model lies in a device's registers.</summary>
/// <param name="Length">As the device states it: without the id and the length themselves.</param>
public sealed record ModelLocation(ushort Id, ushort Address, ushort Length);

/// <summary>A SunSpec device whose chain of models has been walked.</summary>
internal sealed class Device(ModbusBus bus, ConverterSpec spec, ushort start)
{
    private const int MaxModels = 256;

    private readonly List<ModelLocation> chain = [];
    private readonly Dictionary<ushort, ModelReader> readers = [];
    private readonly RetrySchedule retrySchedule = new();

    /// <summary>The address at which the chain broke off without the end that the standard asks for. Null if it has that end.</summary>
    private int? unmarkedEnd;
    private bool hasMoreModels;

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

            var device = new Device(bus, spec, start);
            await device.WalkAsync(cancel);
            return device;
        }

        throw !answered && failure is not null ? failure : new IOException(
            $"The device at {spec} speaks Modbus but has no SunSpec marker at {string.Join(", ", bases)}. Check its unit id and settings.");
    }

    /// <summary>Devices answer in order, so once this has had its reply, no late reply to an earlier request can follow.</summary>
    public Task FlushLateRepliesAsync(CancellationToken cancel) => bus.ReadAsync(spec, start, PointMap.Marker.Length, cancel);

    /// <summary>Call it with each reading. Now and then it looks whether a chain that broke off goes on after all.</summary>
    /// <exception cref="IOException">It does, so the device must be discovered again.</exception>
    public async Task CheckChainAsync(CancellationToken cancel)
    {
        if (!hasMoreModels && unmarkedEnd is { } address && retrySchedule.CountReading())
        {
            hasMoreModels = await TryReadRegistersAsync(address, PointMap.HeaderSize, cancel) is [not (PointMap.EndOfChain or 0), _];
        }

        if (hasMoreModels)
        {
            throw new IOException($"The device at {spec} now lists more SunSpec models than it did, and is connected again.");
        }
    }

    /// <summary>The start of a model, from its id register on. Empty if the device lacks it.</summary>
    public async Task<ushort[]> ReadAsync(ushort model, CancellationToken cancel)
    {
        if (Locate(model) is not { } place)
        {
            return [];
        }

        if (!readers.TryGetValue(model, out var reader))
        {
            reader = readers[model] = new(this, place);
        }

        return await reader.ReadAsync(cancel);
    }

    public Task<ushort[]> ReadRegistersAsync(int address, int count, CancellationToken cancel) =>
        bus.ReadAsync(spec, (ushort)address, count, cancel);

    /// <summary>Null for registers that the device twice refuses, ignores or hangs up on, although it serves its marker.</summary>
    public async Task<ushort[]?> TryReadRegistersAsync(int address, int count, CancellationToken cancel)
    {
        for (var tries = 0; tries < 2; tries++)
        {
            try
            {
                return await ReadRegistersAsync(address, count, cancel);
            }
            catch (IOException error) when (error is not ModbusException { Code: ExceptionCode.ServerDeviceBusy })
            {
                await FlushLateRepliesAsync(cancel);
            }
        }

        return null;
    }

    /// <param name="values">Those of neighbouring points.</param>
    public Task WriteAsync(ushort model, int offset, IReadOnlyList<ushort[]> values, CancellationToken cancel) =>
        bus.WriteValuesAsync(spec, (ushort)(Locate(model)!.Address + offset), values, cancel);

    /// <summary>The first of its kind: a later one belongs to another device behind this one, such as a meter.</summary>
    public ModelLocation? Locate(ushort model) => chain.Find(place => place.Id == model);

    private static bool IsNoSuchRegister(IOException error) => error is ModbusException { IsIllegalRequest: true };

    private async Task WalkAsync(CancellationToken cancel)
    {
        var address = start + PointMap.Marker.Length;
        while (chain.Count < MaxModels && address < ushort.MaxValue)
        {
            // Not every device ends its chain as the standard says. Zeros may also be one bogus reply.
            var header = await TryReadRegistersAsync(address, PointMap.HeaderSize, cancel);
            if (header is [0, _])
            {
                header = await TryReadRegistersAsync(address, PointMap.HeaderSize, cancel);
            }

            if (header is not [not (PointMap.EndOfChain or 0) and var id, var length])
            {
                unmarkedEnd = header is [PointMap.EndOfChain, _] ? null : address;
                return;
            }

            chain.Add(new(id, (ushort)address, length));
            address += PointMap.HeaderSize + length;
        }

        throw new IOException($"The device at {spec} has a chain of SunSpec models that does not end.");
    }
}
