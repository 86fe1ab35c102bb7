namespace Apportion.Converters.Modbus;

/// <summary>The exception codes of Modbus.</summary>
internal enum Refusal : byte
{
    IllegalFunction = 1,
    IllegalAddress = 2,
    IllegalValue = 3,
    DeviceFailure = 4,
    DeviceBusy = 6,
    GatewayHasNoPath = 10,
    GatewayGotNoAnswer = 11,
}

/// <summary>A device answered, with a refusal.</summary>
internal sealed class ModbusException(Refusal refusal, string? message = null) : IOException(message)
{
    public Refusal Refusal => refusal;
}

/// <summary>The bus works, and a device on it gave no sound reply in time.</summary>
internal sealed class NoAnswerException(string message) : IOException(message);
