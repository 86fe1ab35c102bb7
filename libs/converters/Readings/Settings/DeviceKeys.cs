using System.Globalization;
using Apportion.Contracts.Fleets.Yaml;
using Apportion.Contracts.Text;

namespace Apportion.Contracts.Fleets;

/// <summary>The keys that a reading and a write have in common.</summary>
internal static class DeviceKeys
{
    private const int MaxTopicLength = 256;
    private const double MaxScale = 1e9;

    /// <summary>One topic, which is also fit to stand on a line of a broker's access rules.</summary>
    public static string? Topic(Field? field)
    {
        var topic = field?.Text();
        var problem = topic switch
        {
            null => null,
            _ when topic.AsSpan().ContainsAny('+', '#') => "it has a wildcard, + or #. Name one topic.",
            _ when topic.Any(char.IsControl) || topic != topic.Trim() => "it has a control character, or a space at an end. Remove that.",
            { Length: > MaxTopicLength } => $"it is longer than {MaxTopicLength} characters. Shorten it.",
            _ => null,
        };
        if (problem is null)
        {
            return topic;
        }

        field?.Report(problem);
        return null;
    }

    /// <summary>Reads <c>type</c> and <c>word_order</c> for the register at this address.</summary>
    public static RegisterSpec Register(Section section, Field? address)
    {
        var typeIndex = section["type"]?.Choice([.. RegisterType.All.Select((type, index) => (type.Name, index))]);
        var type = RegisterType.All[typeIndex ?? 0];
        var isTypeWrong = typeIndex is null && section["type"] is not null;
        var order = section.OnlyIf(type.Words == 2 || isTypeWrong, "word_order", $"an {type.Name} is one word, which has no order");
        var first = Whole(address, ushort.MaxValue + 1 - type.Words) ?? 0;
        return new((ushort)first, type) { WordOrder = order?.Word<WordOrder>() ?? default };
    }

    public static double Scale(Field? field)
    {
        var scale = field?.Number(-MaxScale, MaxScale);
        if (scale == 0)
        {
            field?.Report("it would make every value 0. Give another factor, or remove it.");
        }

        return scale ?? 1;
    }

    /// <summary>A number that may be hexadecimal, as device manuals write them.</summary>
    public static double? Number(Field? field, double min = double.MinValue, double max = double.MaxValue)
    {
        if (field?.Text() is not { } text)
        {
            return null;
        }

        if (text is not ['0', 'x' or 'X', .. var digits])
        {
            return field.Number(min, max);
        }

        if (uint.TryParse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture, out var bits) && bits >= min && bits <= max)
        {
            return bits;
        }

        var largest = (uint)Math.Min(max, uint.MaxValue);
        field.Report($"{Spelling.Quote(text)} is not a hexadecimal number in range. Give one up to 0x{largest:X}.");
        return null;
    }

    public static uint? Whole(Field? field, double max)
    {
        var number = Number(field, 0, max);
        if (number is { } fraction && !double.IsInteger(fraction))
        {
            field?.Report($"{fraction} has a fraction. Give a whole number.");
            return null;
        }

        return (uint?)number;
    }
}
