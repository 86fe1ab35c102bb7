using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;
using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Modbus;

/// <summary>Polls the registers of one Modbus device, on a line or connection that others may share.</summary>
internal sealed class RegisterSource(ModbusOrigin origin, ModbusBus bus, TimeProvider time) : PolledSource(origin, time)
{
    private readonly ConverterSpec device = origin.Device;
    private readonly SunSpecMeters sunSpec = new(bus, origin.Device);
    private readonly HashSet<ReadingTerm> termsAtZero = [];

    protected override async Task<IReadOnlyList<ReadingValue>> PollAsync(CancellationToken cancel)
    {
        List<ReadingValue> values = [];
        foreach (var (term, _) in Inputs)
        {
            try
            {
                values.Add(await ReadConfirmedAsync(term, cancel));
            }
            catch (ModbusException refusal) when (refusal.IsIllegalRequest)
            {
                // The device is there, and its other registers may well be right.
                values.Add(ReadingValue.Invalid(refusal.Message));
            }
        }

        return values;
    }

    /// <summary>Some devices now and then send zeros in a sound frame, so a value that has turned to 0 is read again at once.</summary>
    /// <remarks>At a site that exports 3680 W, one such reply of the meter would pass for a new load, and double the export.</remarks>
    private async Task<ReadingValue> ReadConfirmedAsync(ReadingTerm term, CancellationToken cancel)
    {
        var value = await ReadAsync(term, cancel);
        if (value.Number == 0 && !termsAtZero.Contains(term))
        {
            value = await ReadAsync(term, cancel);
        }

        if (value.Number == 0)
        {
            termsAtZero.Add(term);
        }
        else
        {
            termsAtZero.Remove(term);
        }

        return value;
    }

    private async Task<ReadingValue> ReadAsync(ReadingTerm term, CancellationToken cancel) => term.Register is { } register
        ? RawValues.FromRegisters(term, register, await bus.ReadValueAsync(device, register, cancel))
        : await sunSpec.ReadAsync(term, cancel);
}
