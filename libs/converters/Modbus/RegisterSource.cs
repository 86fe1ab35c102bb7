using Apportion.Contracts.Fleets;
using Apportion.Converters.Readings;
using Apportion.Converters.SunSpec;

namespace Apportion.Converters.Modbus;

/// <summary>Polls the registers of one Modbus device, on a line or connection that others may share.</summary>
internal sealed class RegisterSource(ModbusOrigin origin, ModbusBus bus, TimeProvider time) : PolledSource(origin, time)
{
    /// <summary>More registers than any term has, so that the reply to this request cannot be taken for a term's.</summary>
    private const int FlushRegisters = 3;

    private readonly ConverterSpec device = origin.Device;
    private readonly SunSpecMeters sunSpec = new(bus, origin.Device);
    private RegisterSpec? unanswered;

    protected override async Task<IReadOnlyList<ReadingValue>> PollAsync(CancellationToken cancel)
    {
        await FlushLateReplyAsync(cancel);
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

    private async Task<ReadingValue> ReadAsync(ReadingTerm term, RegisterSpec register, CancellationToken cancel)
    {
        try
        {
            return RawValues.FromRegisters(term, register, await ReadAsync(register, register.Type.Words, cancel));
        }
        catch (NoAnswerException) when (device.Host is null && Inputs.Count > 1)
        {
            unanswered = register;
            throw;
        }
    }

    private Task<ushort[]> ReadAsync(RegisterSpec register, int count, CancellationToken cancel) => register.Table == RegisterTable.Input
        ? bus.ReadInputAsync(device, register.Address, count, cancel)
        : bus.ReadAsync(device, register.Address, count, cancel);

    /// <summary>
    /// An RTU reply does not say which register it is of, so a charge of 80 % that comes late would pass for a power of 80 W. Devices
    /// answer in order: after a request of another length has been answered or refused, no late reply can follow.
    /// </summary>
    private async Task FlushLateReplyAsync(CancellationToken cancel)
    {
        if (unanswered is { } register)
        {
            unanswered = null;
            await ((Task)ReadAsync(register, FlushRegisters, cancel)).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
