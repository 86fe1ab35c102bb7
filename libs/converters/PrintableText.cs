namespace Apportion.Converters;

/// <summary>Shows bytes from a device as text that is safe in a log or a terminal.</summary>
internal static class PrintableText
{
    public static string Of(ReadOnlySpan<byte> bytes) => string.Concat(bytes.ToArray().Select(value => value switch
    {
        (byte)'\r' => @"\r",
        (byte)'\n' => @"\n",
        < (byte)' ' or > (byte)'~' or (byte)'\\' => $@"\x{value:X2}",
        _ => $"{(char)value}",
    }));
}
