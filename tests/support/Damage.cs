namespace Apportion.Testing;

/// <summary>A mutation fuzzer: makes a few seeded edits to a valid input, so that a parser is tried near what it accepts.</summary>
public static class Damage
{
    private static readonly byte[][] Fragments =
    [
        .. new[]
        {
            "{", "}", "[", "]", ",", ":", ": ", "\"", "'", "\n", "\t", "  ", "-", "- ", "? ", "|", ">", "#", "&a ", "*a", "<<: ", "!!", "%",
            "---\n", "null", "~", "NaN", ".inf", "1e999", "-1e400", "99999999999999999999",
            "\\ud800",  "\\U99999999", "\\0", "\0", "é", "/",
        }.Select(System.Text.Encoding.UTF8.GetBytes),
        [0xFF],
    ];

    public static byte[] Apply(ReadOnlySpan<byte> valid, int seed)
    {
        var random = new Random(seed);
        List<byte> bytes = [.. valid];
        for (var edits = random.Next(1, 4); edits > 0; edits--)
        {
            var at = random.Next(bytes.Count + 1);
            bytes.RemoveRange(at, random.Next(2) * Math.Min(random.Next(8), bytes.Count - at));
            bytes.InsertRange(at, random.Next(4) == 0 ? [] : Fragments[random.Next(Fragments.Length)]);
        }

        return [.. bytes];
    }
}
