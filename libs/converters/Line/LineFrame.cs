using System.Globalization;
using System.Text;
using Apportion.Converters.Transports;

namespace Apportion.Contracts.Converters;

/// <summary>A frame of the <c>line</c> protocol: <c>$</c>, fields between commas, <c>*</c>, a checksum and CRLF.</summary>
/// <param name="Sequence">Chosen by the node and echoed by the converter.</param>
public abstract record LineFrame(uint Sequence)
{
    public const int MaxBytes = 256;

    /// <summary>The star and four hexadecimal digits.</summary>
    private const int ChecksumBytes = 5;

    private const NumberStyles Decimal = NumberStyles.AllowLeadingSign | NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent;

    public byte[] Encode()
    {
        var body = string.Join(',', Fields());
        return Encoding.ASCII.GetBytes($"${body}*{Crc16.Of(Encoding.ASCII.GetBytes(body)):X4}\r\n");
    }

    /// <summary>Reads what lies between <c>$</c> and the end of the line. Null unless all of it is sound.</summary>
    public static LineFrame? Parse(ReadOnlySpan<byte> line) => ChecksumProblem(line) is null ? ParseFields(line[..^ChecksumBytes]) : null;

    /// <summary>Why <see cref="Parse"/> refuses a line, as the end of a sentence.</summary>
    internal static string ProblemOf(ReadOnlySpan<byte> line) =>
        ChecksumProblem(line) ?? "which does not have the fields ACK,sequence,resource,watts,volts";

    private protected abstract IEnumerable<string> Fields();

    // Adding zero turns -0 into 0.
    private protected static string Text(double? number) =>
        number is { } known ? (Math.Round(known, 3) + 0.0).ToString("0.###", CultureInfo.InvariantCulture) : "";

    private static string? ChecksumProblem(ReadOnlySpan<byte> line)
    {
        if (line is not [.. var body, (byte)'*', _, _, _, _]
            || line.ContainsAnyExceptInRange((byte)' ', (byte)'~')
            || !ushort.TryParse(line[^4..], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var crc))
        {
            return "which is not ASCII text that ends in * and a checksum of four hex digits";
        }

        return crc == Crc16.Of(body) ? null : $"whose checksum should be {Crc16.Of(body):X4}";
    }

    private static LineFrame? ParseFields(ReadOnlySpan<byte> body)
    {
        if (Encoding.ASCII.GetString(body).Split(',') is not [var kind, var count, var resource, var first, var second, .. var extras]
            || !uint.TryParse(count, NumberStyles.None, CultureInfo.InvariantCulture, out var sequence)
            || !Names.IsValid(resource)
            // A field without a key means that the others are out of place, as after a decimal comma.
            || extras.Any(extra => extra.Length > 0 && !extra.Contains('=', StringComparison.Ordinal))
            || !TryNumber(first, -Limits.Watts, Limits.Watts, out var watts)
            || !TryNumber(second, -1e6, 1e6, out var secondsOrVolts))
        {
            return null;
        }

        return kind switch
        {
            "REF" when secondsOrVolts is not <= 0 && watts is { } asked =>
                new RefFrame(sequence, new(resource, asked), secondsOrVolts is { } hold ? TimeSpan.FromSeconds(hold) : null),
            "ACK" => new AckFrame(sequence, ReadExtras(resource, extras) with { MeasuredWatts = watts, DcLinkVolts = secondsOrVolts }),
            _ => null,
        };
    }

    private static ConverterReading ReadExtras(string resource, string[] extras)
    {
        var availableWatts = Number(extras, "available_w=", -Limits.Watts, Limits.Watts);
        var hertz = Number(extras, "hz=", 0, double.MaxValue);
        var fault = Extra(extras, "fault=");
        return new(resource)
        {
            // At night a sensor reads a little below 0. Taken for unknown, that would offer the whole rating.
            AvailableWatts = availableWatts < 0 ? 0 : availableWatts,
            SocPercent = Number(extras, "soc_percent=", double.MinValue, double.MaxValue),
            // A converter that sees no grid reads 0 Hz, which is no frequency.
            FrequencyHz = hertz > 0 ? hertz : null,
            Fault = fault is "" or "0" or "none" ? null : fault,
        };
    }

    private static string Extra(string[] extras, string key) =>
        extras.FirstOrDefault(extra => extra.StartsWith(key, StringComparison.Ordinal))?[key.Length..] ?? "";

    private static double? Number(string[] extras, string key, double min, double max) =>
        TryNumber(Extra(extras, key), min, max, out var number) ? number : null;

    private static bool TryNumber(string text, double min, double max, out double? number)
    {
        number = double.TryParse(text, Decimal, CultureInfo.InvariantCulture, out var read) && read >= min && read <= max ? read : null;
        return number is not null || text.Length == 0;
    }
}

/// <summary>From node to converter: deliver this, and go to the safe state if nothing follows within <paramref name="Hold"/>.</summary>
public sealed record RefFrame(uint Sequence, Setpoint Setpoint, TimeSpan? Hold) : LineFrame(Sequence)
{
    private protected override IEnumerable<string> Fields() =>
        ["REF", Text(Sequence), Setpoint.Resource, Text(Setpoint.Watts), Text(Hold?.TotalSeconds)];
}

/// <summary>From converter to node: the answer to the <see cref="RefFrame"/> with this sequence number.</summary>
public sealed record AckFrame(uint Sequence, ConverterReading Reading) : LineFrame(Sequence)
{
    private const int MaxFaultLength = 80;

    private protected override IEnumerable<string> Fields()
    {
        var fault = Reading.Fault?.Take(MaxFaultLength).Select(c => c is < ' ' or > '~' or '$' or '*' or ',' ? '_' : c) ?? [];
        string[] extras =
        [
            $"soc_percent={Text(Reading.SocPercent)}",
            $"available_w={Text(Reading.AvailableWatts)}",

            // A curve may ask for several watts for each millihertz.
            $"hz={Reading.FrequencyHz?.ToString("0.#####", CultureInfo.InvariantCulture)}",
            $"fault={string.Concat(fault)}",
        ];
        return
        [
            "ACK", Text(Sequence), Reading.Resource, Text(Reading.MeasuredWatts), Text(Reading.DcLinkVolts),
            .. extras.Where(extra => extra.IndexOf('=', StringComparison.Ordinal) < extra.Length - 1),
        ];
    }
}
