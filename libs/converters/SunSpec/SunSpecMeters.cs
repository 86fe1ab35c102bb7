using Apportion.Contracts.Fleets;
using Apportion.Converters.Modbus;
using Apportion.Converters.Readings;

namespace Apportion.Converters.SunSpec;

/// <summary>The meters in a SunSpec device's map. It may be a meter, or an inverter that lists some after its own models.</summary>
internal sealed class SunSpecMeters(ModbusBus bus, ConverterSpec spec)
{
    /// <summary>Models 201 to 204 hold integers with a scale factor, and 211 to 214 the same as floats.</summary>
    private static readonly Dictionary<ushort, Point> Watts = Enumerable.Range(201, 4)
        .Select(model => new Point((ushort)model, "W", 18, PointType.I16, 22))
        .Concat(Enumerable.Range(211, 4).Select(model => new Point((ushort)model, "W", 28, PointType.F32)))
        .ToDictionary(point => point.Model);

    private ushort[] bases = PointMap.Bases;
    private IReadOnlyList<ModelLocation>? chain;

    /// <exception cref="IOException">The device is out of reach, or is no SunSpec device.</exception>
    public async Task<ReadingValue> ReadAsync(ReadingTerm term, CancellationToken cancel)
    {
        // The chain is kept only after a good reading. A device that has restarted, or is still starting, may lay it out anew.
        var models = chain ?? await DiscoverAsync(cancel);
        chain = null;
        var meters = models.Where(model => Watts.ContainsKey(model.Id)).ToList();
        if (meters.ElementAtOrDefault(term.MeterIndex - 1) is not { } meter)
        {
            var which = term.MeterIndex == 1 ? "meter" : $"meter number {term.MeterIndex}";
            return ReadingValue.Invalid(
                $"The device at {spec} has no SunSpec {which}. Its models are {string.Join(' ', models.Select(model => model.Id))}.");
        }

        // One request takes the header, the value and its scale factor, so that they belong together.
        var point = Watts[meter.Id];
        var registers = await bus.ReadAsync(spec, meter.Address, Math.Min(point.End, PointMap.HeaderSize + meter.Length), cancel);
        if (registers[0] != meter.Id || registers[1] != meter.Length)
        {
            throw new IOException($"The device at {spec} no longer has model {meter.Id} at register {meter.Address}.");
        }

        chain = models;
        return point.Read(registers) is { } watts
            ? RawValues.FromNumber(term, watts)
            : ReadingValue.Invalid($"The SunSpec meter at {spec} gives no value for {point}.");
    }

    private async Task<IReadOnlyList<ModelLocation>> DiscoverAsync(CancellationToken cancel)
    {
        var device = await Device.DiscoverAsync(bus, spec, bases, cancel);
        bases = [device.Start];
        return device.Chain;
    }
}
