namespace Apportion.Contracts.Tests.Fuzzing;

/// <summary>Damages a good payload, so that most of the results get deep into a decoder before they fail.</summary>
internal static class Mutations
{
    /// <param name="tokens">Byte strings that mean something in the format, to be put in at random places.</param>
    public static IEnumerable<byte[]> Of(byte[] payload, byte[][] tokens, int count, int seed)
    {
        var random = new Random(seed);
        for (var round = 0; round < count; round++)
        {
            var damaged = payload;
            for (var edits = random.Next(1, 4); edits > 0 && damaged.Length > 0; edits--)
            {
                damaged = Edit(damaged, tokens[random.Next(tokens.Length)], random);
            }

            yield return damaged;
        }
    }

    private static byte[] Edit(byte[] payload, byte[] token, Random random)
    {
        var at = random.Next(payload.Length);
        (byte[] Inserted, int Removed) edit = random.Next(6) switch
        {
            0 => ([(byte)random.Next(256)], 1),
            1 => ([(byte)(payload[at] ^ (1 << random.Next(8)))], 1),
            2 => ([], random.Next(1, 9)),
            3 => (token, token.Length),
            _ => (token, random.Next(3)),
        };
        return [.. payload[..at], .. edit.Inserted, .. payload[Math.Min(payload.Length, at + edit.Removed)..]];
    }
}
