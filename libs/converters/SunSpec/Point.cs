namespace Apportion.Converters.SunSpec;

internal enum PointType
{
    /// <summary>Also enum16 and bitfield16.</summary>
    U16,
    I16,
    U32,
    I32,
    Acc32,
    F32,
}

/// <summary>One number in a SunSpec model. Offsets count from the model's id register.</summary>
/// <param name="ScaleOffset">Where its power of ten is, if it has one.</param>
internal sealed record Point(ushort Model, string Name, int Offset, PointType Type = PointType.U16, int? ScaleOffset = null)
{
    private const int MaxScale = 10;

    public int Size => Type is PointType.U16 or PointType.I16 ? 1 : 2;

    /// <summary>How much of its model must be read to have it and its scale factor together.</summary>
    public int End => Math.Max(Offset + Size, (ScaleOffset ?? 0) + 1);

    /// <summary>The registers by which a device says "not implemented".</summary>
    public ushort[] Unknown => Type switch
    {
        PointType.U16 => [0xFFFF],
        PointType.I16 => [0x8000],
        PointType.U32 => [0xFFFF, 0xFFFF],
        PointType.I32 => [0x8000, 0],
        PointType.Acc32 => [0, 0],
        _ => [0x7FC0, 0],
    };

    /// <summary>Null if the point or its scale factor is not implemented, or lies beyond the end of the model.</summary>
    public double? Read(ReadOnlySpan<ushort> model)
    {
        if (Scale(model) is not { } scale || model.Slice(Offset, Size).SequenceEqual(Unknown))
        {
            return null;
        }

        var bits = Size == 1 ? model[Offset] : ((uint)model[Offset] << 16) | model[Offset + 1];
        var raw = Type switch
        {
            PointType.I16 => (short)bits,
            PointType.I32 => (int)bits,
            PointType.F32 => BitConverter.UInt32BitsToSingle(bits),
            _ => (double)bits,
        };
        var value = Shift(raw, scale);
        return Math.Abs(value) <= Contracts.Limits.Watts ? value : null;
    }

    /// <summary>The change in value that one count stands for. Null if its scale factor is not implemented.</summary>
    public double? Resolution(ReadOnlySpan<ushort> model) => Scale(model) is { } scale ? Shift(1, scale) : null;

    /// <summary>The registers for the nearest value that the point can hold, at the model's scale. Nothing wraps round.</summary>
    public ushort[] Encode(ReadOnlySpan<ushort> model, double value)
    {
        var raw = Math.Round(Shift(value, -(Scale(model) ?? throw new IOException($"The scale factor of {this} is not implemented."))));
        var bits = Type switch
        {
            PointType.U16 => (uint)Math.Clamp(raw, 0, ushort.MaxValue - 1),
            PointType.I16 => (uint)(int)Math.Clamp(raw, -short.MaxValue, short.MaxValue),
            PointType.I32 => (uint)(int)Math.Clamp(raw, -int.MaxValue, int.MaxValue),
            PointType.F32 => BitConverter.SingleToUInt32Bits((float)value),
            _ => (uint)Math.Clamp(raw, 0, uint.MaxValue - 1),
        };
        return Size == 1 ? [(ushort)bits] : [(ushort)(bits >> 16), (ushort)bits];
    }

    public override string ToString() => $"{Model}.{Name}";

    // Dividing by 100 gives 49.98 where multiplying by 0.01 does not.
    private static double Shift(double value, int scale) => scale < 0 ? value / Math.Pow(10, -scale) : value * Math.Pow(10, scale);

    private int? Scale(ReadOnlySpan<ushort> model)
    {
        if (model.Length < End)
        {
            return null;
        }

        var scale = ScaleOffset is { } offset ? (short)model[offset] : 0;
        return Math.Abs(scale) <= MaxScale ? scale : null;
    }
}
