namespace Apportion.Contracts.Fleets;

public enum RegisterTable
{
    Holding,
    Input,
}

/// <summary>Which half of a 32-bit value is in the register with the lower address.</summary>
public enum WordOrder
{
    HighFirst,
    LowFirst,
}

/// <summary>How a number is held in one or two Modbus registers.</summary>
/// <param name="Name">Its word in a fleet file.</param>
public sealed record RegisterType(string Name, int Words, double Min, double Max)
{
    public static RegisterType Signed16 { get; } = new("int16", 1, short.MinValue, short.MaxValue);

    public static RegisterType Unsigned16 { get; } = new("uint16", 1, 0, ushort.MaxValue);

    public static RegisterType Signed32 { get; } = new("int32", 2, int.MinValue, int.MaxValue);

    public static RegisterType Unsigned32 { get; } = new("uint32", 2, 0, uint.MaxValue);

    public static RegisterType Floating32 { get; } = new("float32", 2, float.MinValue, float.MaxValue);

    public static IReadOnlyList<RegisterType> All { get; } = [Signed16, Unsigned16, Signed32, Unsigned32, Floating32];

    public bool IsInteger => this != Floating32;
}

/// <summary>A number in a Modbus device.</summary>
/// <param name="Address">As on the wire, where the first register is 0.</param>
public sealed record RegisterSpec(ushort Address, RegisterType Type)
{
    public RegisterTable Table { get; init; }

    public WordOrder WordOrder { get; init; }

    /// <summary>The registers as one unsigned number, which is how manuals write markers such as 0x8000.</summary>
    public uint BitsOf(ReadOnlySpan<ushort> words)
    {
        if (Type.Words == 1)
        {
            return words[0];
        }

        return WordOrder == WordOrder.HighFirst ? ((uint)words[0] << 16) | words[1] : ((uint)words[1] << 16) | words[0];
    }

    public double Decode(uint bits)
    {
        if (!Type.IsInteger)
        {
            return BitConverter.UInt32BitsToSingle(bits);
        }

        // In two's complement, the patterns above the largest value stand for the negative ones.
        return bits > Type.Max ? bits + (2 * Type.Min) : bits;
    }

    /// <summary>The nearest value that the type can hold. Nothing wraps round.</summary>
    public double Nearest(double value) =>
        Math.Clamp(Type.IsInteger ? Math.Round(value, MidpointRounding.AwayFromZero) : value, Type.Min, Type.Max);

    /// <summary>The registers for the <see cref="Nearest"/> value.</summary>
    public ushort[] Encode(double value)
    {
        var bits = Type.IsInteger ? (uint)(long)Nearest(value) : BitConverter.SingleToUInt32Bits((float)Nearest(value));
        var high = (ushort)(bits >> 16);
        var low = (ushort)bits;
        if (Type.Words == 1)
        {
            return [low];
        }

        return WordOrder == WordOrder.HighFirst ? [high, low] : [low, high];
    }

    public override string ToString() => $"{(Table == RegisterTable.Input ? "input " : "")}register {Address}";
}
