namespace Apportion.Converters.Modbus;

/// <summary>A request or a reply, apart from how it travels.</summary>
/// <param name="Pdu">The function code and its data.</param>
/// <param name="Transaction">Pairs a reply with its request over TCP. RTU has none.</param>
internal sealed record Frame(byte Unit, byte[] Pdu, ushort? Transaction = null);
