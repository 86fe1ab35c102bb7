using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;
using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Modbus;

/// <summary>Polls the registers of one Modbus device, on a line or connection that others may share.</summary>
internal sealed class RegisterSource(ModbusOrigin origin, ModbusBus bus, TimeProvider time) : PolledSource(origin, time)
{
    private readonly ConverterSpec device = origin.Device;
    private readonly SunSpecMeters sunSpec = new(bus, origin.Device);

    protected override async Task<IReadOnlyList<ReadingValue>> PollAsync(CancellationToken cancel)
    {
        List<ReadingValue> values = [];
        foreach (var (term, _) in Inputs)
        {
            try
            {
                values.Add(term.Register is { } register ? await ReadAsync(term, register, cancel) : await sunSpec.ReadAsync(term, cancel));
            }
            catch (ModbusException refusal) when (refusal.IsIllegalRequest)
            {
                // The device is there, and its other registers may well be right.
                values.Add(ReadingValue.Invalid(refusal.Message));
            }
        }

        return values;
    }

    private async Task<ReadingValue> ReadAsync(ReadingTerm term, RegisterSpec register, CancellationToken cancel) =>
        RawValues.FromRegisters(term, register, await bus.ReadValueAsync(device, register, cancel));
}
