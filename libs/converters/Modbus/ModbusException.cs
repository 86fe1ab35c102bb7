namespace Apportion.Converters.Modbus;

/// <summary>The exception codes of Modbus.</summary>
internal enum ExceptionCode : byte
{
    IllegalFunction = 1,
    IllegalDataAddress = 2,
    IllegalDataValue = 3,
    ServerDeviceFailure = 4,
    ServerDeviceBusy = 6,
    GatewayPathUnavailable = 10,
    GatewayTargetFailedToRespond = 11,
}

/// <summary>A device answered, with an exception response.</summary>
internal sealed class ModbusException(ExceptionCode code, string? message = null) : IOException(message)
{
    public ExceptionCode Code => code;

    /// <summary>Whether the device objects to the request itself, so that asking again in the same way is of no use.</summary>
    public bool IsIllegalRequest => code <= ExceptionCode.IllegalDataValue;
}

/// <summary>The bus works, and a device on it gave no valid reply in time.</summary>
internal sealed class NoAnswerException(string message) : IOException(message);
