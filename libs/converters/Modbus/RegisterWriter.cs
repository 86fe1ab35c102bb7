namespace Apportion.Converters.Modbus;

/// <summary>Writes the registers of one device in a form that it takes. Some take only function 16, and some only function 6.</summary>
/// <remarks>
/// One register is first written with function 6, and several with one function 16. If the device refuses that or ignores it, one register
/// goes with function 16, several values go one by one, and the two halves of a 32-bit value go singly. A form that has worked is kept.
/// </remarks>
/// <param name="request">Sends a request and waits for its reply.</param>
internal sealed class RegisterWriter(Func<byte[], CancellationToken, Task> request)
{
    private readonly Dictionary<(int Address, int Registers), bool> takesUsualForm = [];

    /// <param name="values">Neighbouring values, each with its registers.</param>
    public async Task WriteAsync(int address, IReadOnlyList<ushort[]> values, CancellationToken cancel)
    {
        ushort[] registers = [.. values.SelectMany(value => value)];
        var key = (address, registers.Length);
        var usual = Pdu.WriteRequest((ushort)address, registers);
        if (takesUsualForm.TryGetValue(key, out var takesUsual))
        {
            await (takesUsual ? request(usual, cancel) : WriteOtherwiseAsync(address, values, cancel));
            return;
        }

        // Split, a value is half old and half new for a moment. One lost frame is no reason for that.
        var silentTries = registers.Length > 1 ? 2 : 1;
        var failure = await TryAsync(usual, silentTries, cancel);
        if (failure is ModbusException { Code: ExceptionCode.IllegalDataValue } && values is [[_, _]])
        {
            // If it is the value that is refused, the device might take its high half: -6000 W over 500 W would leave -65,036 W.
            throw failure;
        }

        if (failure is not null)
        {
            await WriteOtherwiseAsync(address, values, cancel);
        }

        if (failure is NoAnswerException && registers.Length > 1)
        {
            // The device may only have been away. Now that it answers, it gets one more chance not to be split for good.
            failure = await TryAsync(usual, silentTries: 1, cancel);
        }

        takesUsualForm[key] = failure is null;
    }

    /// <returns>The refusal or the silence, or null if the request was taken.</returns>
    private async Task<IOException?> TryAsync(byte[] pdu, int silentTries, CancellationToken cancel)
    {
        try
        {
            await request(pdu, cancel);
            return null;
        }
        catch (ModbusException error) when (error.IsIllegalRequest)
        {
            return error;
        }
        catch (NoAnswerException error)
        {
            return silentTries > 1 ? await TryAsync(pdu, silentTries - 1, cancel) : error;
        }
    }

    private async Task WriteOtherwiseAsync(int address, IReadOnlyList<ushort[]> values, CancellationToken cancel)
    {
        if (values is [[var only]])
        {
            await request(Pdu.WriteMultipleRequest((ushort)address, [only]), cancel);
            return;
        }

        foreach (var part in values.Count > 1 ? values : values[0].Chunk(1))
        {
            await WriteAsync(address, [part], cancel);
            address += part.Length;
        }
    }
}
